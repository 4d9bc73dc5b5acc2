"""Figures as Liu, Yao, Zheng and Xu (2022) print them, to be shown beside ours. Nothing is computed from them."""

UAV_STATE_PROBABILITIES = (0.00020149, 0.00986767, 0.01991187, 0.97001897)
UAV_DIFFERENCE = (
    "The paper's probability tables, structure figures and mission time were not available. "
    "This case assumes them, and is not tuned to match."
)

PX4_DESIGNS = {
    "published baseline": {"mass": 17.408, "power": 314, "cost": 53.08, "reliability": 0.745},
    "published optimum": {"mass": 9.138, "power": 139.14, "cost": 32.45, "reliability": 0.913},
}
PX4_DIFFERENCES = (
    "The paper's probability tables and grouping were not available. This case assumes them, so reliabilities differ.",
    "The printed totals do not follow from the printed unit table. By that table the printed optimum costs 94.1 M$, "
    "against a budget of 40.",
    "Five baseline counts and three optimum counts lie outside the printed ranges.",
    "The text gives counts of 8 to 14, which cost at least 120 M$. This case takes the unit table's ranges.",
    "One table gives the power budget as 140 W. The text uses 150, and so does this case.",
)

SQP_TIME_RATIO = (5, 7)
