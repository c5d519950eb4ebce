duration:
  name: Time for each page
  default: 7
  selector:
    number:
      min: 1
      max: 600
      unit_of_measurement: s
      mode: box
