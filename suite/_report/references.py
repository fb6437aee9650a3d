"""The works that a report can cite."""

from typing import NamedTuple


class Reference(NamedTuple):
    authors: str  # As BibTeX takes them.
    year: str  # Empty where the copy that we worked from carries none.
    title: str
    journal: str = ""

    @property
    def short(self) -> str:
        names = [name.partition(",")[0] for name in self.authors.split(" and ")]
        who = (
            " and ".join(names)
            if len(names) <= 2 and "others" not in names
            else f"{names[0]} et al."
        )
        return f"{who} {self.year or 'n.d.'}"

    @property
    def full(self) -> str:
        who = self.authors.replace(" and others", " et al.").replace(" and ", "; ")
        return f"{who} ({self.year or 'n.d.'}). {self.title}. {self.journal}".rstrip(". ") + "."


_EVOLUTIONARY = "IEEE Transactions on Evolutionary Computation"

REFERENCES = {
    "mandal": Reference(
        "Mandal, A. and Zafar, H. and Ghosh, P. and Das, S. and Abraham, A.",
        "",
        "An Efficient Memetic Algorithm for Parameter Tuning of PID Controller in AVR System",
    ),
    "sujatha": Reference(
        "Naga Sujatha, K. and Vaisakh, K.",
        "",
        "An Adaptive Differential Evolution Algorithm Based Minimization of Power Loss and "
        "Voltage Instability",
    ),
    "boutebel": Reference(
        "Boutebel and Mokrani",
        "",
        "Optimal Steady State Operation of Unified Power Quality Conditioner for Power Losses "
        "Reduction and Voltage Regulation Improvement",
    ),
    "parassuram": Reference(
        "Parassuram and Somasundaram",
        "",
        "Adaptive PSO Using Pattern Search Method for Load Frequency Control",
    ),
    "hong2014": Reference(
        "Hong and Lin and Chen and Lin and Hsu",
        "2014",
        "A Novel Adaptive Elite-Based Particle Swarm Optimization Applied to VAR Optimization in "
        "Electric Power Systems",
        "Mathematical Problems in Engineering",
    ),
    "liang2006": Reference(
        "Liang, J. J. and Qin, A. K. and Suganthan, P. N. and Baskar, S.",
        "2006",
        "Comprehensive Learning Particle Swarm Optimizer for Global Optimization of Multimodal "
        "Functions",
        _EVOLUTIONARY,
    ),
    "liu2005": Reference(
        "Liu, B. and Wang, L. and Jin, Y.-H. and Tang, F. and Huang, D.-X.",
        "2005",
        "Improved Particle Swarm Optimization Combined with Chaos",
        "Chaos, Solitons & Fractals",
    ),
    "storn1997": Reference(
        "Storn, R. and Price, K.",
        "1997",
        "Differential Evolution: A Simple and Efficient Heuristic for Global Optimization over "
        "Continuous Spaces",
        "Journal of Global Optimization",
    ),
    "brest2006": Reference(
        "Brest, J. and Greiner, S. and Bošković, B. and Mernik, M. and Žumer, V.",
        "2006",
        "Self-Adapting Control Parameters in Differential Evolution: A Comparative Study on "
        "Numerical Benchmark Problems",
        _EVOLUTIONARY,
    ),
    "tanabe2014": Reference(
        "Tanabe, R. and Fukunaga, A. S.",
        "2014",
        "Improving the Search Performance of SHADE Using Linear Population Size Reduction",
        "Proceedings of the IEEE Congress on Evolutionary Computation",
    ),
    "scipy": Reference(
        "Virtanen, P. and others",
        "2020",
        "SciPy 1.0: Fundamental Algorithms for Scientific Computing in Python",
        "Nature Methods",
    ),
    "pycma": Reference(
        "Hansen, N. and Akimoto, Y. and Baudis, P.", "2019", "CMA-ES/pycma on Github"
    ),
    "zimmerman2011": Reference(
        "Zimmerman, R. D. and Murillo-Sánchez, C. E. and Thomas, R. J.",
        "2011",
        "MATPOWER: Steady-State Operations, Planning, and Analysis Tools for Power Systems "
        "Research and Education",
        "IEEE Transactions on Power Systems",
    ),
    "alsac1974": Reference(
        "Alsac, O. and Stott, B.",
        "1974",
        "Optimal Load Flow with Steady-State Security",
        "IEEE Transactions on Power Apparatus and Systems",
    ),
    "baran1989": Reference(
        "Baran, M. E. and Wu, F. F.",
        "1989",
        "Optimal Capacitor Placement on Radial Distribution Systems",
        "IEEE Transactions on Power Delivery",
    ),
    "demsar2006": Reference(
        "Demšar, J.",
        "2006",
        "Statistical Comparisons of Classifiers over Multiple Data Sets",
        "Journal of Machine Learning Research",
    ),
    "garcia2010": Reference(
        "García, S. and Fernández, A. and Luengo, J. and Herrera, F.",
        "2010",
        "Advanced Nonparametric Tests for Multiple Comparisons in the Design of Experiments in "
        "Computational Intelligence and Data Mining",
        "Information Sciences",
    ),
    "vargha2000": Reference(
        "Vargha, A. and Delaney, H. D.",
        "2000",
        "A Critique and Improvement of the CL Common Language Effect Size Statistics of McGraw "
        "and Wong",
        "Journal of Educational and Behavioral Statistics",
    ),
    "newcombe2006": Reference(
        "Newcombe, R. G.",
        "2006",
        "Confidence Intervals for an Effect Size Measure Based on the Mann-Whitney Statistic. "
        "Part 2: Asymptotic Methods and Evaluation",
        "Statistics in Medicine",
    ),
    "lopez2024": Reference(
        "López-Ibáñez, M. and Vermetten, D. and Dreo, J. and Doerr, C.",
        "2024",
        "Using the Empirical Attainment Function for Analyzing Single-Objective Black-Box "
        "Optimization Algorithms",
        "arXiv:2404.02031",
    ),
}
