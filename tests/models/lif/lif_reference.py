"""Integrate-and-fire cells and their plasticity, written plainly, in double precision, from the equations."""

import numpy as np
from scipy.linalg import expm

STEP_MS = 0.1
LEAKY = {
    "cm": 1,
    "tau_m": 20,
    "v_rest": -65,
    "v_reset": -65,
    "v_thresh": -50,
    "tau_refrac": 0.1,
    "i_offset": 0,
}
SLOW = {"tau_syn_E": 5, "tau_syn_I": 5}
REVERSAL = {"e_rev_E": 0, "e_rev_I": -70}
ADAPTIVE = {
    **LEAKY,
    **SLOW,
    **{"cm": 0.281, "tau_m": 9.3667, "v_rest": -70.6, "v_reset": -70.6, "v_thresh": -50.4, "v_spike": -40},
    **{"a": 4, "b": 0.0805, "delta_T": 2, "tau_w": 144, "e_rev_E": 0, "e_rev_I": -80},
}
DEFAULTS = {  # PyNN's
    "IF_curr_delta": LEAKY,
    "IF_curr_exp": {**LEAKY, **SLOW},
    "IF_curr_alpha": {**LEAKY, "tau_syn_E": 0.5, "tau_syn_I": 0.5},
    "IF_cond_exp": {**LEAKY, **SLOW, **REVERSAL},
    "IF_cond_alpha": {**LEAKY, **REVERSAL, "tau_syn_E": 0.3, "tau_syn_I": 0.5},
    "EIF_cond_exp_isfa_ista": ADAPTIVE,
    "EIF_cond_alpha_isfa_ista": ADAPTIVE,
    "Izhikevich": {"a": 0.02, "b": 0.2, "c": -65, "d": 2, "i_offset": 0},
}


def slopes(model, p, state, held):
    """Per ms. The rows of the state are v, w, the two receptors, and the two rises of alpha receptors."""
    v, w, receptors, rises = state[0], state[1], state[2:4], state[4:6]
    taus = np.array([[p.get("tau_syn_E", 1)], [p.get("tau_syn_I", 1)]])
    current, dw = p["i_offset"] + receptors.sum(0), 0 * w
    if "EIF" in model:
        v = np.minimum(v, p["v_spike"])
        dw = (p["a"] / 1000 * (v - p["v_rest"]) - w) / p["tau_w"]
    if "cond" in model:
        current = p["i_offset"] + receptors[0] * (p["e_rev_E"] - v) - receptors[1] * (p["e_rev_I"] - v)
    upswing = p["delta_T"] * np.exp((v - p["v_thresh"]) / p["delta_T"]) if "EIF" in model else 0
    dv = (p["v_rest"] - v + upswing) / p["tau_m"] + (current - w) / p["cm"]
    return np.vstack([np.where(held, 0, dv), dw, (np.e * rises - receptors) / taus, -rises / taus])


def runge_kutta(slope, state):
    k1 = slope(state)
    k2 = slope(state + STEP_MS / 2 * k1)
    k3 = slope(state + STEP_MS / 2 * k2)
    return state + STEP_MS / 6 * (k1 + 2 * k2 + 2 * k3 + slope(state + STEP_MS * k3))


def izhikevich(p, arriving):
    v, u = np.full((2, arriving.shape[2]), [[-70.0], [-14.0]])
    fired, voltages = [np.zeros_like(v, bool)], [v]
    for weights in arriving[1:]:
        slope = 0.04 * v * v + 5 * v + 140 - u + 1000 * p["i_offset"]
        v, u = v + STEP_MS * slope + weights.sum(0), u + STEP_MS * p["a"] * (p["b"] * v - u)
        fired.append(v >= 30)
        v, u = np.where(fired[-1], p["c"], v), u + fired[-1] * p["d"]
        voltages.append(v)
    return np.array(fired), np.array(voltages)


def simulate(model, parameters, arriving):
    """Takes the summed weights by step, sign and cell. Gives the spikes and v, by step and cell."""
    p = {**DEFAULTS[model], **parameters}
    if model == "Izhikevich":
        return izhikevich(p, arriving)
    state, wait = np.zeros((6, arriving.shape[2])), np.zeros(arriving.shape[2])
    state[0] = p["v_rest"]
    fired, voltages = [wait > 0], [state[0].copy()]
    for weights in arriving[1:]:
        held = wait > 0
        state = runge_kutta(lambda at, held=held: slopes(model, p, at, held), state)
        if "delta" in model:
            state[0] += weights.sum(0) * ~held
        else:
            state[slice(4, 6) if "alpha" in model else slice(2, 4)] += weights
        fired.append(state[0] >= p.get("v_spike", p["v_thresh"]))
        state[0] = np.where(fired[-1], p["v_reset"], state[0])
        state[1] += fired[-1] * p.get("b", 0)
        wait = np.where(fired[-1], np.round(p["tau_refrac"] / STEP_MS), wait - held)
        voltages.append(state[0].copy())
    return np.array(fired), np.array(voltages)


def learn(rule, sizes, arrivals, fired, normalise=None):
    """Sizes are by sender and receiver, arrivals by step and both, and spikes by step and receiver."""
    sent, heard = np.zeros_like(sizes), np.zeros(sizes.shape[1])
    least, most = rule["w_min"], rule["w_max"]
    for step, (arrived, spiked) in enumerate(zip(arrivals, fired, strict=True)):
        sent = sent * np.exp(-STEP_MS / rule.get("tau_plus", rule.get("tau_ms"))) + arrived
        heard = heard * np.exp(-STEP_MS / rule.get("tau_minus", rule.get("tau_ms")))
        power = int(rule.get("weight_dependence") == "multiplicative")
        if rule["rule"] == "inhibitory":
            fall = rule["rate"] * (rule["alpha"] - heard)
        else:
            fall = rule["A_minus"] * most * heard * ((sizes - least) / most) ** rule.get("mu_minus", power)
        sizes = np.clip(sizes - arrived * fall, least, most)
        heard = heard + spiked
        if rule["rule"] == "inhibitory":
            rise = rule["rate"] * sent
        else:
            rise = rule["A_plus"] * most * sent * (1 - sizes / most) ** rule.get("mu_plus", power)
        sizes = np.clip(sizes + spiked * rise, least, most)
        if normalise and (step + 1) % normalise["every_steps"] == 0:
            sizes = np.minimum(sizes * normalise["total"] / sizes.sum(0), most)
    return sizes


def released_shares(steps, U, tau_rec, tau_facil, tau_psc):
    """Tsodyks, Uziel and Markram (2000), for spikes on the given steps."""
    flow = np.array([[-1 / tau_psc, 0, 0], [1 / tau_psc, -1 / tau_rec, 0], [0, 0, -1 / tau_facil]])
    state, shares = np.zeros(3), []  # active, inactive, and the use
    for gap in np.diff(steps, prepend=0):
        state = expm(flow * gap * STEP_MS) @ state
        state[2] += U * (1 - state[2])
        shares.append(state[2] * (1 - state[0] - state[1]))
        state[0] += shares[-1]
    return shares
