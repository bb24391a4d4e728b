"""Holds another solver's answer against a verified result."""

import certify
from calculus.formats.answer import Answer
from maxres.problem import Problem


def judge_answer(problem: Problem, answer: Answer, verdict: certify.Verdict) -> tuple[bool, str]:
    """Whether the verdict shows that the answer is right, and why."""
    if answer.true is None:
        if verdict.status == "UNSATISFIABLE":
            return True, "the solution is right that the hard clauses are unsatisfiable"
        return False, "the solution says unsatisfiable, but the certificate does not prove that"
    cost = certify.cost(problem.wcnf, answer.true)
    if cost is None:
        return False, "the solution falsifies a hard clause"
    if answer.cost not in (None, cost):
        return False, f"the solution claims the cost {answer.cost}, but costs {cost}"
    if cost == verdict.lower:
        return True, f"the solution is optimal, at cost {cost}"
    if verdict.status == "OPTIMUM":
        return False, f"the solution costs {cost}, but the optimum is {verdict.lower}"
    return False, f"the solution costs {cost}, but the certificate proves only the lower bound {verdict.lower}"
