model AntennaRig "The antenna in its gale, for a controller outside; it needs Antenna.mo"
  import Trimtab.{Blocks, Units};
  import Trimtab.Constants.pi;

  parameter Units.Velocity windSpeed(min = 0) = 30 "Speed that the wind rises to";
  parameter Units.Angle startAngle[2] = {-1, 0.5} "Where the satellite is at first";
  parameter Units.AngularVelocity rate[2] = {0.1, 0.03} "How fast it crosses the sky";

  input Units.Torque torque[2] "Torque commands"
    annotation(fixedpoint(bits = 10));
  output Units.Angle error[2] = plant.satellite - plant.dishAngle "From the dish to the satellite"
    annotation(fixedpoint(bits = 15));
  output Units.AngularVelocity motorSpeed[2] = plant.rotor.w "Speeds of the motors"
    annotation(fixedpoint(bits = 6));
  output Units.Voltage signal = plant.signal "Strength of the received signal"
    annotation(fixedpoint(bits = 11));

  Blocks.Sources.Ramp gale(height = windSpeed, startTime = 1, duration = 2)
    annotation(HideResult = true);
  Blocks.Sources.Ramp veer(height = -2 * pi, startTime = 3, duration = 17)
    annotation(HideResult = true);
  Antenna.Plant plant(startAngle = startAngle)
    annotation(HideResult = true);
equation
  plant.torque = torque;
  plant.satellite = startAngle + rate * time;
  connect(gale.y, plant.windSpeed);
  connect(veer.y, plant.windBearing);
end AntennaRig;
