package DriveExamples "The physics of the induction motor, permanent-magnet motor and wind turbine examples"
  model Induction "Reaches 100 rad/s after the step at 1 s, and recovers from the load at 3 s"
    extends InductionMotorDrive;
    Real flux = sqrt(motor.psir * motor.psir);
  equation
    assert(time > 1 or abs(speed) < 0.2, "at rest before the step");
    assert(speed < 103, "overshoot");
    assert(time < 1.25 or (time > 3 and time < 3.1) or abs(speed - 100) < 0.1, "speed");
    assert(time < 3 or speed > 97.5, "dip under the load");
    assert(time < 0.5 or abs(flux / (0.95 * 9.42 / (100 * Trimtab.Constants.pi)) - 1) < 0.03, "torque leaves the flux alone");
    when time > 3.015 then
      assert(speed < 99.5, "the load is felt");
    end when;
    when terminal() then
      assert(abs(loadTorque - 0.75 * 0.102) < 1e-3, "load");
      assert(abs(torque - 0.75 * 0.102) < 5e-3, "torque");
    end when;
    annotation(experiment(StopTime = 3.3, Interval = 1e-3));
  end Induction;

  model PermanentMagnet "Holds 6000 rev/min at full and at half load, on q current alone"
    extends PMSMDrive;
    constant Real wanted = 200 * Trimtab.Constants.pi;
  equation
    assert(time < 0.16 or (time > 0.2 and time < 0.25) or abs(speed - wanted) < 0.5, "speed");
    assert(speed < 1.03 * wanted, "overshoot");
    assert(time < 0.16 or abs(id) < (if time > 0.2 and time < 0.22 then 1 else 0.3), "d current");
    when time > 0.19 then
      assert(abs(iq - 3.2 / (3 * 0.095)) < 0.2, "q current at full load");
    end when;
    when time > 0.205 then
      assert(speed > wanted + 5, "the loss of load is felt");
    end when;
    when terminal() then
      assert(abs(iq - 1.6 / (3 * 0.095)) < 0.2, "q current at half load");
    end when;
    annotation(experiment(StopTime = 0.3, Interval = 1e-4));
  end PermanentMagnet;

  model Wind "In each steady wind the turbine settles at the peak of its curve, 0.48 at a tip-speed ratio of 8.1"
    extends WindTurbineEmulator;
  equation
    when time > 0.01 then
      assert(Cp < 0.35, "it starts off the peak");
    end when;
    when {time > 0.79, time > 1.59, terminal()} then
      assert(abs(speed / 2 * 0.6 / windSpeed - 8.1) < 0.05, "tip-speed ratio");
      assert(abs(Cp - 0.48) < 0.005, "power coefficient");
      assert(abs(extracted / (0.48 * 1.225 / 2 * Trimtab.Constants.pi * 0.36 * windSpeed ^ 3) - 1) < 0.02, "power");
    end when;
    annotation(experiment(StopTime = 2.8, Interval = 1e-3));
  end Wind;
end DriveExamples;
