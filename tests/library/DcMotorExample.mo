package DcMotorExample "The physics of the DC motor example"
  function near "Compares without making events"
    input Real actual;
    input Real expected;
    input Real tolerance = 1e-12;
    output Boolean close;
  algorithm
    close := abs(actual - expected) <= tolerance;
  end near;

  model SpeedControl "It accelerates at its current limit, holds its speed under load, and conserves energy"
    extends DcMotor;
    Real supplied(start = 0, fixed = true) "Energy from the supply";
    Real spent(start = 0, fixed = true) "Energy into the resistance and the load";
  equation
    der(supplied) = -supply.v * supply.i;
    der(spent) = 2 * current ^ 2 - loadStep.y * speed;
    assert(near(supplied, spent + 150e-6 * speed ^ 2 / 2 + 15e-3 * current ^ 2 / 2, 1e-3), "energy");
    assert(near(current, 0, 3.1), "current limit");
    assert(near(speed, 100, 104), "overshoot of 2%");
    when sample(0.1, 1) then
      // The back-EMF rises like a ramp, which leaves the current loop short by a constant error.
      assert(near(der(speed), 0.102 * 3 / 150e-6 / (1 + 0.102 ^ 2 / (150e-6 * 2500)), 15), "acceleration");
    end when;
    when sample(0.29, 1) then
      assert(near(speed, 200, 0.2), "speed before the load");
    end when;
    when terminal() then
      assert(near(speed, 200, 0.2), "speed under load");
      assert(near(current, 0.15 / 0.102, 0.1), "current under load");
      assert(near(voltage, 0.102 * 200 + 2 * 0.15 / 0.102, 2), "voltage under load");
    end when;
    annotation(experiment(StopTime = 0.5, Tolerance = 1e-8));
  end SpeedControl;
end DcMotorExample;
