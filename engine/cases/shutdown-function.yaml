format: 1
name: Shutdown function
description: >-
  Two of three pressure transmitters trip a logic solver, which closes either of two valves. The rates are of
  dangerous failures. Diagnostics see some at once, and the rest stay hidden until a proof test or an overhaul.
assumptions:
  - All rates, coverages, betas and costs are assumed, for illustration.
measure: pfd_average
mission_time: 10 years
top: function
units: {cost: k€}
budgets: {cost: 75}
components:
  transmitter:
    label: Pressure transmitter
    failure_rate: 600 FIT
    diagnostic_coverage: 0.7
    test_interval: 1 year
    repair_time: 8
    count: 3
    combine: k_of_n
    k: 2
    count_range: [2, 4]
    resources: {cost: 3}
  logic:
    label: Logic solver
    failure_rate: 800 FIT
    diagnostic_coverage: 0.98
    test_interval: 2 years
    repair_time: 8
    count_range: [1, 2]
    resources: {cost: 20}
  valve:
    label: Shutdown valve
    failure_rate: 1500 FIT
    test_interval: 1 year
    test_coverage: 0.9
    overhaul_interval: 5 years
    repair_time: 24
    count: 2
    count_range: [1, 3]
    resources: {cost: 12}
subsystems:
  function: {label: Shutdown function, rule: series, inputs: [transmitter, logic, valve]}
common_causes:
  shared tapping: {members: [transmitter], beta: 0.05, beta_detected: 0.02}
  one make of valve: {members: [valve], beta: 0.05}
