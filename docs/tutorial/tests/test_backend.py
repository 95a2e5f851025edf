from ik7_cvxopt import CVXOPT
from ik7core.testing import BackendSuite


class TestCVXOPT(BackendSuite):
    part = CVXOPT
