# The icon for a device class, or else for a domain. Of a pair, the second is for the active_states.
icons:
  alarm_control_panel: shield-home
  apparent_power: flash
  aqi: air-filter
  atmospheric_pressure: gauge
  battery: [battery, battery-alert]
  battery_charging: [battery, battery-charging]
  binary_sensor: [close, check]
  button: gesture-tap-button
  calendar: calendar
  carbon_dioxide: molecule-co2
  carbon_monoxide: smoke-detector
  climate: thermostat
  cold: [thermometer, snowflake]
  connectivity: [wifi-off, wifi]
  counter: counter
  cover: [window-shutter, window-shutter-open]
  current: current-ac
  data_rate: swap-vertical
  data_size: database
  date: calendar
  datetime: clock
  device_tracker: account
  distance: arrow-left-right
  door: [door-closed, door-open]
  doorbell: bell
  duration: timer-sand
  energy: lightning-bolt
  energy_storage: battery
  event: bell
  fan: fan
  frequency: sine-wave
  garage: [garage, garage-open]
  garage_door: [garage, garage-open]
  gas: fire
  heat: [thermometer, fire]
  humidifier: air-humidifier
  humidity: water-percent
  illuminance: brightness-5
  input_boolean: [close, check]
  input_button: gesture-tap-button
  input_datetime: clock
  irradiance: sun-wireless
  lawn_mower: robot-mower
  light: [lightbulb-off, lightbulb]
  lock: [lock, lock-open]
  media_player: music
  moisture: water
  monetary: cash
  motion: motion-sensor
  nitrogen_dioxide: molecule
  occupancy: home
  opening: [door-closed, door-open]
  ozone: molecule
  person: account
  ph: ph
  plug: [power-plug-off, power-plug]
  pm1: molecule
  pm10: molecule
  pm25: molecule
  power: flash
  precipitation: weather-rainy
  precipitation_intensity: weather-pouring
  presence: home
  pressure: gauge
  problem: [check, alert]
  reactive_power: flash
  running: [stop, play]
  safety: [check, alert]
  schedule: calendar-clock
  signal_strength: wifi
  siren: bullhorn
  smoke: smoke-detector
  sound: volume-high
  sound_pressure: volume-high
  speed: speedometer
  sun: [weather-night, weather-sunny]
  switch: power
  tamper: [check, alert]
  temperature: thermometer
  time: clock
  timer: timer
  timestamp: clock
  todo: clipboard-list
  update: package-up
  uptime: clock
  vacuum: robot-vacuum
  valve: [valve-closed, valve-open]
  vibration: vibrate
  volatile_organic_compounds: molecule
  volatile_organic_compounds_parts: molecule
  voltage: sine-wave
  volume: water
  volume_flow_rate: water
  volume_storage: water
  water: water
  water_heater: thermometer
  weather: weather-partly-cloudy
  weight: weight
  wind_direction: compass
  wind_speed: weather-windy
  window: [window-closed, window-open]
  zone: map-marker
active_states: ["on", open, opening, closing, unlocked, above_horizon]
# The icons of particular states, by domain. Any other weather has the icon weather-STATE.
state_icons:
  media_player:
    buffering: play
    paused: pause
    playing: play
  weather:
    clear-night: weather-night
    exceptional: alert-circle-outline
    partlycloudy: weather-partly-cloudy
