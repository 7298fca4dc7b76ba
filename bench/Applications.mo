package Applications "Parts of the examples on their own, driven so that all their cases come up"
  model ThreeLevelController
    ThreeLevelMatrixConverter.Controller controller(
      amplitude = 282 * noEvent(mod(time, 0.4)) / 0.4, frequency = 37, voltage = supply, current = zeros(3));
    // The 50 Hz supply turns by a recurrence, so that the time goes to the controller.
    constant Real turn = 100 * Trimtab.Constants.pi * 2e-4;
    discrete Real x(start = 326, fixed = true), y(start = 0, fixed = true);
    Real supply[3] = {x, (sqrt(3) * y - x) / 2, -(sqrt(3) * y + x) / 2};
  equation
    when sample(0, 2e-4) then
      x = cos(turn) * pre(x) - sin(turn) * pre(y);
      y = sin(turn) * pre(x) + cos(turn) * pre(y);
    end when;
  end ThreeLevelController;

  model AntennaPlant "Swinging through its backlash in a storm"
    Antenna.Plant plant(torque = 2 * {sin(3 * time), cos(2 * time)}, windSpeed = 30, windBearing = 1,
      satellite = {0, 0.5});
  end AntennaPlant;

  model CncPlant "All three axes reversing under a cut"
    Cnc.Plant plant(torque = 5 * {sin(20 * time), cos(20 * time), sin(30 * time)}, cut = 500);
  end CncPlant;
end Applications;
