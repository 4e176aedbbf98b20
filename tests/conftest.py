import pytest

pytest.register_assert_rewrite("launch")


@pytest.fixture
def write_job(tmp_path):
    def write(text, name="job.cfg"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write
