package MechanicalExamples "The physics of the antenna, spindle, CNC machine and Segway"
  import Trimtab.Constants.{g, pi};

  model AntennaHoldsSignal "The signal stays within 5 % of its peak while a 30 m/s wind goes round the dish"
    extends Antenna;
  equation
    assert(signal > 9.5, "the signal fades");
    assert(time < 3 or abs(plant.windSpeed - 30) < 1e-9, "the wind blows");
    when terminal() then
      assert(abs(azimuth + satellite.startAngle[1]) < 0.01 and azimuth > 1, "the pass is symmetric");
    end when;
    annotation(experiment(StopTime = 20, Interval = 0.01));
  end AntennaHoldsSignal;

  model AntennaAlone "Drag from the front, side and back, and the signal one beam width off"
    Antenna.Plant plant[3](each startAngle = {0, 0}, each torque = {0, 0}, each windSpeed = 30,
      windBearing = {0, pi / 2, pi}, each satellite = {2 * pi + 0.024, 0.032});
    constant Real pressure = 0.602 * 30 ^ 2;
    constant Real sideArea = 0.75 ^ 2 * (asin(0.6) - 0.8 * 0.6);
  equation
    assert(abs(plant[1].wind.drag - pressure * 1.42 * 0.636173) < 1e-3, "head on");
    assert(abs(plant[2].wind.torque[1] + pressure * 0.4 * sideArea) < 1e-3, "a side wind turns the dish away");
    assert(abs(plant[2].dishAngle[1]) < 1e-9, "friction holds it");
    assert(abs(plant[3].wind.drag - pressure * 0.95 * 0.636173) < 1e-3, "from behind");
    assert(abs(plant[1].signal - 10 / exp(1)) < 1e-6, "signal");
    annotation(experiment(StopTime = 0.1));
  end AntennaAlone;

  model SpindleDifferenceEquations "Samples of the plant obey equations 5.1 and 5.2 of Üşenmez's thesis"
    constant Real period = 1e-3;
    constant Real pole = 0.9998857 "Printed there as 0.9999";
    parameter Real toSpeed[2, 2] = Trimtab.Blocks.Discretisation.zeroOrderHold({1}, {0.07, 0.008}, period);
    parameter Real toAngle[2, 3] = Trimtab.Blocks.Discretisation.zeroOrderHold({1}, {0.07, 0.008, 0}, period);
    Trimtab.Blocks.Sources.UniformNoise command(period = period, yMin = -10, yMax = 35);
    Spindle.Plant plant(torque = command.y, cut = 4);
    Real net[2](each start = 0, each fixed = true) "The latest net torques, newest first";
    Real angle[2](each start = 0, each fixed = true) "The latest angles, newest first";
    Real speed(start = 0, fixed = true) "The latest speed";
  equation
    when sample(0, period) then
      net = {command.y - 4, pre(net[1])};
      angle = {plant.angle, pre(angle[1])};
      speed = plant.spindle.w;

      // Each bound is one unit in the last printed digit, times the largest torque.
      assert(abs(speed - pole * pre(speed) - 0.01428 * pre(net[1])) < 31e-5, "equation 5.1");
      assert(abs(angle[1] - {1 + pole, -pole} * pre(angle) - {7.143e-6, 7.142e-6} * pre(net)) < 62e-9,
        "equation 5.2");
    end when;
    when terminal() then
      assert(speed > 40, "the spindle ran up");
      assert(abs(toSpeed[1, 2] - 0.01428) < 5e-6 and abs(toSpeed[2, 2] + pole) < 5e-8, "converted 5.1");
      assert(max(abs(toAngle[1, :] - {0, 7.143e-6, 7.142e-6})) < 5e-10, "converted 5.2, numerator");
      assert(max(abs(toAngle[2, :] - {1, -1 - pole, pole})) < 5e-8, "converted 5.2, denominator");
    end when;
    annotation(experiment(StopTime = 0.5, Tolerance = 1e-11));
  end SpindleDifferenceEquations;

  model SpindleHoldsSpeed "Each controller follows the ramp and holds 1200 rpm through the cuts"
    extends Spindle;
    Real speed[4] = fill(reference, 4) - {pidError, hysteresisError, fuzzyError, slidingError};
  equation
    for i in 1:4 loop
      assert(abs(speed[i] - min(10 * pi * time, 40 * pi)) < 0.015 * 40 * pi, "within 1.5 %");
    end for;
    when time > 8.69 then
      assert(cut.y > 9, "the tool cuts");
      assert(max(abs(speed[{1, 3, 4}] - fill(40 * pi, 3))) < 0.15, "integral action removes the droop");
    end when;
    annotation(experiment(StopTime = 9, Interval = 0.005));
  end SpindleHoldsSpeed;

  model CncEquivalentInertia "Each axis speeds up as the equivalent inertia and friction of the thesis say"
    parameter Real dry[3] = {1.435, 1.835, 2.435 + 260 * g * 0.01 / (2 * pi * 0.95)} "With the head's weight";
    Cnc.Plant plant(torque = {5, 8, 14}, cut = 0);
    Real measured[3] "Net torque over acceleration, once the screws have stopped ringing";
  equation
    for i in 1:3 loop
      measured[i] = (plant.torque[i] - dry[i] - 5e-4 * abs(plant.rotor[i].w) ^ (2 / 3)) / max(plant.rotor[i].a, 1);
    end for;
    when terminal() then
      assert(max(abs(measured - {0.00834, 0.01737, 0.02044})) < 5e-6, "equivalent inertia");
    end when;
    annotation(experiment(StopTime = 0.3, Tolerance = 1e-10));
  end CncEquivalentInertia;

  model CncShowsBacklash "The tool follows the helix, and the x slide stands while its screw crosses the play"
    extends Cnc;
    Real load = 200 + abs(plant.cutter.flange[1].f) "Friction and cutting force on the x slide, which yields 1 um to 200 N";
    Real standing(start = 0, fixed = true) "Travel of the screw while the slide stands, in micrometres";
  equation
    der(standing) = if time > 0.5 and time < 1.5 and abs(plant.slide[1].v) < 1e-6
      then -1e6 * plant.screw[1].travel * plant.rotor[1].w else 0;
    assert(time < 0.1 or max(abs(position - path.y)) < 80e-6, "the tool follows the path");
    assert(abs(time - 0.6) > 0.1 or abs(lostMotion[1] - (10 + load / 200)) < 0.5, "one flank drives");
    assert(abs(time - 1.5) > 0.2 or abs(lostMotion[1] + (10 + load / 200)) < 0.5, "the other drives");
    when terminal() then
      // The 20 micrometres of play, and up to 1 on each flank to take up the slide's friction.
      assert(standing > 19 and standing < 22.5, "lost motion");
    end when;
    annotation(experiment(StopTime = 3.2, Interval = 0.002));
  end CncShowsBacklash;

  model SegwayStandsUp "From 10 degrees it comes upright and returns to its place, and again after the shove"
    extends Segway;
  initial equation
    assert(abs(pitch - 10 * pi / 180) < 1e-12, "it starts leaning");
  equation
    assert(abs(pitch) < 10.1 * pi / 180, "it never leans further");
    assert(abs(time - 3.5) > 0.5 and time < 7 or abs(pitch) < 0.2 * pi / 180 and abs(distance) < 0.005,
      "it stands upright in its place");
    annotation(experiment(StopTime = 8, Interval = 0.01));
  end SegwayStandsUp;

  model SegwayConservesEnergy "The chassis gains just the work of its motor and of a push"
    Segway.Chassis chassis(startPitch = 0.3, shove = 0.2);
    Trimtab.Mechanics.Rotational.Sources.ConstantTorque motor(tau = 0.01);
    Real x = chassis.s + 0.09 * sin(chassis.pitch) "Centre of mass";
    Real z = 0.09 * cos(chassis.pitch);
    Real energy = 0.3 * (der(x) ^ 2 + der(z) ^ 2) + 0.9e-3 * chassis.pitchRate ^ 2
      + 0.045 * chassis.v ^ 2 + 0.6 * g * (z - 0.09 * cos(0.3));
  equation
    connect(motor.flange, chassis.axle);
    assert(abs(energy - 0.01 * (chassis.axle.phi + 0.3) - 0.2 * (x - 0.09 * sin(0.3))) < 1e-6, "energy");
    annotation(experiment(StopTime = 2, Tolerance = 1e-10));
  end SegwayConservesEnergy;
end MechanicalExamples;
