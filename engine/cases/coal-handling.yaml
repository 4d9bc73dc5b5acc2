format: 1
name: Coal handling plant
description: >-
  Five stages carry coal to a power station's boilers, after Levitin and Lisnianski. Each stage takes one of several
  versions, whose capacities add. Levels are percentages of the boilers' full load. Each unit's figure is its long-run
  availability, so the plant's is too. Turn off "One type only" on a stage to let it mix versions.
assumptions:
  - The table has not been checked against the papers, and the stages' names and the budget are assumed.
top: plant
level_unit: "%"
units: {cost: M$}
budgets: {cost: 17.5}
demand:
  - {level: 100, weight: 4203}
  - {level: 80, weight: 788}
  - {level: 50, weight: 1228}
  - {level: 20, weight: 2536}
components:
  feeder_1: {label: Feeder 1, reliability: 0.98, level: 120, combine: sum, count: 2, count_range: [0, 10], resources: {cost: 0.59}}
  feeder_2: {label: Feeder 2, reliability: 0.977, level: 100, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.535}}
  feeder_3: {label: Feeder 3, reliability: 0.982, level: 85, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.47}}
  feeder_4: {label: Feeder 4, reliability: 0.978, level: 85, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.42}}
  feeder_5: {label: Feeder 5, reliability: 0.983, level: 48, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.4}}
  feeder_6: {label: Feeder 6, reliability: 0.92, level: 31, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.18}}
  feeder_7: {label: Feeder 7, reliability: 0.984, level: 26, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.22}}
  conveyor_1: {label: Conveyor 1, reliability: 0.995, level: 100, combine: sum, count: 2, count_range: [0, 10], resources: {cost: 0.205}}
  conveyor_2: {label: Conveyor 2, reliability: 0.996, level: 92, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.189}}
  conveyor_3: {label: Conveyor 3, reliability: 0.997, level: 53, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.091}}
  conveyor_4: {label: Conveyor 4, reliability: 0.997, level: 28, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.056}}
  conveyor_5: {label: Conveyor 5, reliability: 0.998, level: 21, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.042}}
  stacker_1: {label: Stacker 1, reliability: 0.971, level: 100, combine: sum, count: 2, count_range: [0, 10], resources: {cost: 7.525}}
  stacker_2: {label: Stacker 2, reliability: 0.973, level: 60, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 4.72}}
  stacker_3: {label: Stacker 3, reliability: 0.971, level: 40, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 3.59}}
  stacker_4: {label: Stacker 4, reliability: 0.976, level: 20, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 2.42}}
  second_feeder_1: {label: Second feeder 1, reliability: 0.977, level: 115, combine: sum, count: 2, count_range: [0, 10], resources: {cost: 0.18}}
  second_feeder_2: {label: Second feeder 2, reliability: 0.978, level: 100, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.16}}
  second_feeder_3: {label: Second feeder 3, reliability: 0.978, level: 91, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.15}}
  second_feeder_4: {label: Second feeder 4, reliability: 0.983, level: 72, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.121}}
  second_feeder_5: {label: Second feeder 5, reliability: 0.981, level: 72, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.102}}
  second_feeder_6: {label: Second feeder 6, reliability: 0.971, level: 72, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.096}}
  second_feeder_7: {label: Second feeder 7, reliability: 0.983, level: 55, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.071}}
  second_feeder_8: {label: Second feeder 8, reliability: 0.982, level: 25, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.049}}
  second_feeder_9: {label: Second feeder 9, reliability: 0.977, level: 25, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.044}}
  second_conveyor_1: {label: Second conveyor 1, reliability: 0.984, level: 128, combine: sum, count: 2, count_range: [0, 10], resources: {cost: 0.986}}
  second_conveyor_2: {label: Second conveyor 2, reliability: 0.983, level: 100, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.825}}
  second_conveyor_3: {label: Second conveyor 3, reliability: 0.987, level: 60, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.49}}
  second_conveyor_4: {label: Second conveyor 4, reliability: 0.981, level: 51, combine: sum, count: 0, count_range: [0, 10], resources: {cost: 0.475}}
subsystems:
  feeders: {label: Primary feeders, rule: sum, one_type: true, inputs: [feeder_1, feeder_2, feeder_3, feeder_4, feeder_5, feeder_6, feeder_7]}
  conveyors: {label: Primary conveyors, rule: sum, one_type: true, inputs: [conveyor_1, conveyor_2, conveyor_3, conveyor_4, conveyor_5]}
  stackers: {label: Stacker-reclaimers, rule: sum, one_type: true, inputs: [stacker_1, stacker_2, stacker_3, stacker_4]}
  second_feeders: {label: Secondary feeders, rule: sum, one_type: true, inputs: [second_feeder_1, second_feeder_2, second_feeder_3, second_feeder_4, second_feeder_5, second_feeder_6, second_feeder_7, second_feeder_8, second_feeder_9]}
  second_conveyors: {label: Secondary conveyors, rule: sum, one_type: true, inputs: [second_conveyor_1, second_conveyor_2, second_conveyor_3, second_conveyor_4]}
  plant: {label: Plant, rule: series, inputs: [feeders, conveyors, stackers, second_feeders, second_conveyors]}
