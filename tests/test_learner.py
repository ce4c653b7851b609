import copy
import pickle
from fractions import Fraction

import numpy as np
import pytest

from fictplay import Learner, games, simulate

INTEGERS = np.random.default_rng(0).integers(-2, 3, (5, 7))
GAMES = {
    "rps": np.asarray(games.rock_paper_scissors(5)),
    "identity": np.eye(6, dtype=int),
    "integers": INTEGERS,
    "tenths": INTEGERS / 10,
    "thirds and sevenths": (7 * INTEGERS + 3 * INTEGERS[::-1]) / 21,
    "offset decimals": (INTEGERS + 10**9) / 100,
    "huge integers": INTEGERS + 2**52,
}


def rotating(player, t, tied):
    return tied[(t + player) % len(tied)]


def self_play(payoffs, row, col, rounds):
    actions, regrets = [], []
    for _ in range(rounds + 1):
        i, j = row.act(), col.act()
        row.observe(payoffs[:, j])
        col.observe(-payoffs[i])
        actions.append((i, j))
        regrets.append((row.regret, col.regret))
    return np.array(actions).T, np.array(regrets).T


@pytest.mark.parametrize("name", GAMES)
@pytest.mark.parametrize("optimism", [0, 1, 0.5, 1 / 3, 2.1])
@pytest.mark.parametrize("tiebreak", ["lexicographic", "reverse", "random", rotating])
def test_self_play_matches_simulate(name, optimism, tiebreak):
    payoffs, rules = GAMES[name], {"optimism": optimism, "tiebreak": tiebreak, "rng": 7}
    row, col = (Learner(size, player=k, **rules) for k, size in enumerate(payoffs.shape))
    start = (row.act(), col.act())
    actions, regrets = self_play(payoffs, row, col, 200)
    result = simulate(payoffs, 200, init=start, keep=("actions", "players"), **rules)
    np.testing.assert_array_equal(actions[0, 1:], result.row_actions[0, 1:])
    np.testing.assert_array_equal(actions[1, 1:], result.col_actions[0, 1:])
    np.testing.assert_allclose(regrets, [result.row_regret[0], result.col_regret[0]], 1e-14)
    np.testing.assert_allclose(row.strategy, result.row_strategy[0], 1e-14)
    np.testing.assert_allclose(col.strategy, result.col_strategy[0], 1e-14)


def test_init_sets_the_start():
    payoffs = np.eye(15)
    row, col = Learner(15, init=3), Learner(15, init=14)
    actions, regrets = self_play(payoffs, row, col, 500)
    assert actions[:, 0].tolist() == [3, 14]
    np.testing.assert_array_equal(regrets.sum(0), simulate(payoffs, 500, init=(3, 14)).regret[0])


def test_without_init_the_tiebreak_picks_the_start():
    calls = []
    asking = Learner(3, tiebreak=lambda *call: calls.append(call) or 1, player=1)
    assert [asking.act(), asking.act()] == [1, 1]
    assert calls == [(1, 0, (0, 1, 2))]
    assert (Learner(3).act(), Learner(3, tiebreak="reverse").act()) == (0, 2)
    assert {Learner(3, tiebreak="random", rng=seed).act() for seed in range(40)} == {0, 1, 2}
    assert (asking.regret, asking.strategy.tolist()) == (0, [1 / 3] * 3)


@pytest.mark.parametrize("tiebreak, expected", [("lexicographic", 0), ("reverse", 1)])
def test_decimals_tie_exactly(tiebreak, expected):
    learner = Learner(2, optimism=0, tiebreak=tiebreak)
    for payoffs in ([0.3, 0.1], [0, 0.2], [Fraction(1, 3), 1], [2 / 3, 0]):
        learner.act()
        learner.observe(payoffs)
    assert learner.act() == expected


def test_other_floats_are_summed_without_rounding():
    learner, totals, earned = Learner(3), np.full(3, Fraction(0)), Fraction(0)
    for payoffs in np.random.default_rng(1).normal(size=(300, 3)) * [1e-9, np.pi, np.e]:
        exact = np.array([Fraction(x) for x in payoffs])
        totals, earned = totals + exact, earned + exact[learner.act()]
        learner.observe(payoffs)
    assert learner.regret == pytest.approx(float(max(totals) - earned), rel=1e-15)


def test_ever_new_denominators_do_not_grow_the_state():
    learner = Learner(2, init=1)
    for t in range(1, 3000):
        learner.act()
        learner.observe([1 / t, 0])
    assert len(pickle.dumps(learner)) < 800
    assert learner.regret == 1


def test_an_adversary_forces_linear_regret():
    learner = Learner(2)
    for _ in range(1000):
        learner.observe(np.arange(2) != learner.act())
    assert learner.regret >= 500


@pytest.mark.parametrize(
    "payoffs, error, message",
    [
        ([1, 2], ValueError, r"shape \(2,\).*3 actions"),
        (1.0, ValueError, r"shape \(\)"),
        ([[1, 2, 3]], ValueError, r"shape \(1, 3\)"),
        ([0.1, np.nan, 0], ValueError, r"payoff_vector\[1\] is NaN"),
        (np.array([0, 0, np.nan]), ValueError, r"payoff_vector\[2\] is NaN"),
        (np.array([0, 0, -np.inf]), ValueError, "infinite"),
        (np.array([0, 0, 2**53 + 1]), ValueError, "cannot hold exactly"),
        (["1", "2", "3"], TypeError, "not a real number"),
    ],
)
def test_bad_payoffs_leave_the_state_intact(payoffs, error, message):
    learner = Learner(3)
    learner.act()
    before = pickle.dumps(learner)
    with pytest.raises(error, match=message):
        learner.observe(payoffs)
    assert pickle.dumps(learner) == before


def test_observe_needs_an_act_each_round():
    learner = Learner(2)
    for t in range(2):
        with pytest.raises(RuntimeError, match=f"before act in round {t}"):
            learner.observe([5, 0])
        learner.act()
        learner.observe([0, 1])
    assert learner.regret == 1


def test_a_bad_tiebreak_answer_can_be_retried():
    answers = iter([5, 1])
    learner = Learner(2, tiebreak=lambda *_: next(answers))
    with pytest.raises(ValueError, match="tiebreak returned 5"):
        learner.act()
    assert learner.act() == 1


@pytest.mark.parametrize(
    "name, value",
    [
        ("actions", 0),
        ("actions", ["rock"]),
        ("actions", 10**15),
        ("optimism", -1),
        ("tiebreak", "first"),
        ("rng", "seed"),
        ("init", 3),
        ("player", 2),
    ],
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises((ValueError, TypeError, MemoryError), match=name):
        Learner(**{"actions": 3, name: value})


@pytest.mark.parametrize("clone", [copy.copy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_goes_on_identically(clone):
    payoffs = GAMES["tenths"]
    pair = [Learner(n, tiebreak="random", rng=3, player=k) for k, n in enumerate(payoffs.shape)]
    self_play(payoffs, *pair, 20)
    pair[0].act()
    clones = [clone(learner) for learner in pair]
    np.testing.assert_equal(self_play(payoffs, *pair, 99), self_play(payoffs, *clones, 99))
    assert pair[0].strategy.tolist() == clones[0].strategy.tolist()
    assert repr(clones[0]) == "<Learner: 5 actions, α=1, 121 rounds>"


def test_pettingzoo_rock_paper_scissors():
    from pettingzoo.classic import rps_v2 as rps

    payoffs = np.array([[0, -1, 1], [1, 0, -1], [-1, 1, 0]])
    env = rps.parallel_env(max_cycles=100)
    env.reset(seed=0)
    learners = {
        agent: Learner(env.action_space(agent).n, init=k) for k, agent in enumerate(env.agents)
    }
    while env.agents:
        actions = {agent: learner.act() for agent, learner in learners.items()}
        seen, rewards, *_ = env.step(actions)
        for agent, learner in learners.items():
            assert rewards[agent] == payoffs[actions[agent], seen[agent]]
            learner.observe(payoffs[:, seen[agent]])
    expected = simulate(payoffs, 99, init=(0, 1)).regret[0, -1]
    assert sum(learner.regret for learner in learners.values()) == expected
