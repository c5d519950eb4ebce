interval:
  name: Least time between updates
  description: A sensor that changes more often is sent only this often, with its latest value.
  default: 5
  selector:
    number:
      min: 1
      max: 300
      unit_of_measurement: s
      mode: box
