format: 1
name: Pumping station
description: >-
  Three pumps of 400 m³/h and two screens serve a demand of 800 m³/h. One crew repairs them all, pumps first.
  The pumps share the load, so each works harder while another is down.
assumptions:
  - All rates, repair times and costs are assumed, for illustration.
mission_time: 1 year
top: station
demand: 800
level_unit: m³/h
units: {cost: k€}
budgets: {cost: 330}
components:
  pump:
    label: Pump
    failure_rate: 4 per year
    repair_time: 48
    level: 400
    count: 3
    combine: sum
    load_exponent: 1
    count_range: [2, 5]
    resources: {cost: 60}
  screen:
    label: Intake screen
    failure_rate: 6 per year
    repair_time: 12
    level: 1200
    count: 2
    count_range: [1, 3]
    resources: {cost: 15}
  controller:
    label: Controller
    failure_rate: 0.2 per year
    repair_time: 6
    level: 1200
    count_range: [1, 2]
    resources: {cost: 25}
  grid: {label: Grid supply, failure_rate: 2 per year, repair_time: 3, level: 1200}
  generator: {label: Generator, failure_rate: 3 per year, repair_time: 72, level: 1200, resources: {cost: 30}}
subsystems:
  power: {label: Power, rule: parallel, inputs: [grid, generator]}
  station: {label: Station, rule: series, inputs: [screen, pump, controller, power]}
crews:
  fitters: {members: [pump, screen], size: 1}
