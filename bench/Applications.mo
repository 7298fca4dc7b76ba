package Applications "Parts of the examples on their own, driven so that all their cases come up"
  model ThreeLevelController
    ThreeLevelMatrixConverter.Controller controller(
      amplitude = 282 * mod(time, 0.4) / 0.4, frequency = 37, voltage = supply, current = zeros(3));
    Real angle = 100 * Trimtab.Constants.pi * time;
    Real supply[3] = 326 * {cos(angle - k * 2 * Trimtab.Constants.pi / 3) for k in 0:2};
  end ThreeLevelController;

  model AntennaPlant "Swinging through its backlash in a storm"
    Antenna.Plant plant(torque = 2 * {sin(3 * time), cos(2 * time)}, windSpeed = 30, windBearing = 1,
      satellite = {0, 0.5});
  end AntennaPlant;

  model CncPlant "All three axes reversing under a cut"
    Cnc.Plant plant(torque = 5 * {sin(20 * time), cos(20 * time), sin(30 * time)}, cut = 500);
  end CncPlant;
end Applications;
