"""The three towns under migration, as a user would write their ODE."""

import numpy as np

RATES = np.array([[0, 100, 50], [2000, 0, 200], [600, 300, 0]]) / np.array([[2000], [5000], [3000]])


def users_ode(rates, gamma=0.25):
    def slope(_, y):
        state = y.reshape(3, 3)
        force = np.array([0.9, 0.3, 0.2]) * state[0] * state[1] / state.sum(axis=0)
        return (
            np.array([-force, force - gamma * state[1], gamma * state[1]]) + state @ rates - state * rates.sum(axis=1)
        ).ravel()

    return slope
