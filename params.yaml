# Times without an offset are read in this zone, and a day runs from its midnight.
timezone: UTC

# One entry for each folder under data/raw/<person>/. For example:
#   wrist: {kind: accelerometer, unit: g}
#   fitbit: {kind: daily, columns: {nremhr: resting_hr}}
sensors:
