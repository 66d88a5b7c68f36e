stages:
  prepare:
    cmd: daywell prepare
    deps:
    - data/raw
    params:
    - params.yaml:
    outs:
    - data/clean:
        cache: false
        persist: true
    - data/results/validation:
        cache: false
        persist: true
    - data/features:
        cache: false
        persist: true
    - data/results/devices:
        cache: false
        persist: true
    metrics:
    - metrics/prepare.json:
        cache: false
  train:
    cmd: daywell train
    deps:
    - data/features
    - data/clean
    - data/results/validation
    params:
    - params.yaml:
    outs:
    - models/people:
        cache: false
        persist: true
    - data/results/evaluation:
        cache: false
        persist: true
    metrics:
    - metrics/train.json:
        cache: false
    plots:
    - metrics/macro_f1.csv:
        cache: false
        x: macro_f1
        y: people_at_least
  nightly:
    cmd: daywell nightly
    deps:
    - data/features
    - data/clean
    - data/results/validation
    - models/people
    - data/raw
    - data/results/evaluation
    - data/results/devices
    params:
    - params.yaml:
    outs:
    - data/results/activities:
        cache: false
        persist: true
    - data/results/goals:
        cache: false
        persist: true
    - data/results/routines:
        cache: false
        persist: true
    - data/results/events:
        cache: false
        persist: true
    - data/results/identity:
        cache: false
        persist: true
    - data/results/readings:
        cache: false
        persist: true
    - data/results/heart:
        cache: false
        persist: true
    - data/results/balance:
        cache: false
        persist: true
    - data/results/daily:
        cache: false
        persist: true
    - data/results/wellness:
        cache: false
        persist: true
    - data/results/allocation:
        cache: false
        persist: true
    - data/results/sensor_policy:
        cache: false
        persist: true
    metrics:
    - metrics/nightly.json:
        cache: false
    plots:
    - metrics/wellness.csv:
        cache: false
        x: day
        y: mean_score
