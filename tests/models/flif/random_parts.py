"""This model's part in tests/system/random_jobs.py."""

from random_jobs import Cell


def flif(drawn):
    drawn.job["spontaneous"] = {"probability": drawn.random.choice([0.001, 0.02]), "steps": 2}
    drawn.job["record"]["weights"] = {"every_steps": drawn.random.randint(3, 9)}
    drawn.job["learning"] = {
        "rule": drawn.random.choice(["post-not-pre", "pre-not-post"]),
        "classes": drawn.random.sample(["within", "related", "unrelated"], drawn.random.randint(1, 3)),
        "periods": {"start": drawn.random.randrange(drawn.steps), "steps": drawn.random.randint(0, 15)},
    }
    variant = {"primitives": drawn.some(), "fatigue_rate": drawn.real(0, 0.5)}
    return {"threshold": drawn.real(0.4, 0.8), "retention": drawn.real(0.2, 0.9), "variants": variant}


CELLS = [Cell("flif", flif)]
