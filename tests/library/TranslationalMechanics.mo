package TranslationalMechanics "Trimtab.Mechanics.Translational against closed forms and conservation laws"
  import Trimtab.Constants.pi;
  import Trimtab.Mechanics.Translational.*;

  model Released = Mass(s(fixed = true), v(fixed = true)) "A body with a known start";

  model Oscillator "Springs and dampers give a decaying cosine, and the sensors read it"
    Fixed ground(s0 = 0.25);
    Spring spring(stiffness = 20, s_rel0 = 0.5);
    Damper damper(damping = 4);
    Released body(m = 2, s(start = 1.75), v(start = -1));
    SpringDamper both(stiffness = 20, damping = 4, s_rel0 = 0.5);
    Released twin(m = 2, s(start = 1.75), v(start = -1));
    Sensors.Position position;
    Sensors.Speed speed;
    Sensors.Acceleration acceleration;
    Sensors.RelativePosition distance;
    Sensors.RelativeSpeed closing;
    Real x = exp(-time) * cos(3 * time) "The poles are -1 + 3i and -1 - 3i";
    Real dx = -x - 3 * exp(-time) * sin(3 * time);
  equation
    connect(ground.flange, spring.flange_a);
    connect(ground.flange, damper.flange_a);
    connect(ground.flange, both.flange_a);
    connect(spring.flange_b, body.flange_a);
    connect(damper.flange_b, body.flange_a);
    connect(both.flange_b, twin.flange_a);
    connect(body.flange_b, position.flange);
    connect(body.flange_b, speed.flange);
    connect(body.flange_b, acceleration.flange);
    connect(ground.flange, distance.flange_a);
    connect(twin.flange_b, distance.flange_b);
    connect(twin.flange_b, closing.flange_a);
    connect(ground.flange, closing.flange_b);
    assert(abs(position.y - (0.75 + x)) < 1e-5, "position");
    assert(abs(speed.y - dx) < 1e-5, "speed");
    assert(abs(acceleration.y - (-10 * x - 2 * dx)) < 1e-4, "acceleration");
    assert(abs(distance.y - (0.5 + x)) < 1e-5, "relative position");
    assert(abs(closing.y + dx) < 1e-5, "relative speed");
    annotation(experiment(StopTime = 3, Tolerance = 1e-9));
  end Oscillator;

  model Driven "A drive shares its force between joined bodies, and its support takes the reaction"
    Sources.Force drive(useSupport = true, u = 8 * cos(time));
    Released housing(m = 5);
    Released first(m = 1);
    Sensors.Force force;
    Sensors.Power power;
    Mass second(m = 3);
  equation
    connect(drive.support, housing.flange_a);
    connect(drive.flange, first.flange_a);
    connect(first.flange_b, force.flange_a);
    connect(force.flange_b, power.flange_a);
    connect(power.flange_b, second.flange_a);
    assert(abs(second.v - 2 * sin(time)) < 1e-5, "speed");
    assert(abs(5 * housing.v + 4 * first.v) < 1e-5, "momentum");
    assert(abs(force.y - 6 * cos(time)) < 1e-5, "force");
    assert(abs(power.y - 6 * sin(2 * time)) < 1e-4, "power");
    annotation(experiment(StopTime = 4, Tolerance = 1e-9));
  end Driven;

  model TerminalSpeed "Against a quadratic load, speed follows a hyperbolic tangent"
    Sources.ConstantForce drive(f = -8);
    Released body(m = 2);
    Sources.QuadraticLoad load(f_nominal = 18, v_nominal = 3);
  equation
    connect(drive.flange, body.flange_a);
    connect(load.flange, body.flange_b);
    assert(abs(body.v + 2 * tanh(2 * time)) < 1e-5, "speed");
    annotation(experiment(StopTime = 2, Tolerance = 1e-9));
  end TerminalSpeed;

  model ImposedMotion "Sources of motion supply the force that a body needs to follow them"
    Sources.Position exact(u = sin(time));
    Sources.Position lagging(lag = 0.5, u = 1 + time);
    Sources.Speed exactSpeed(u = cos(time));
    Sources.Speed laggingSpeed(lag = 0.5, u = 1 + time);
    Sources.ConstantSpeed steady(v = 3);
    Sources.Acceleration accelerated(u = time);
    Mass body[6](each m = 2);
    Real decay = exp(-2 * time);
  equation
    connect(exact.flange, body[1].flange_a);
    connect(lagging.flange, body[2].flange_a);
    connect(exactSpeed.flange, body[3].flange_a);
    connect(laggingSpeed.flange, body[4].flange_a);
    connect(steady.flange, body[5].flange_a);
    connect(accelerated.flange, body[6].flange_a);
    assert(abs(exact.flange.f - 2 * sin(time)) < 1e-5, "exact position");
    assert(abs(body[2].s - (time + (1 + time) * decay)) < 1e-5, "lagging position");
    assert(abs(body[3].s - sin(time)) < 1e-5, "exact speed");
    assert(abs(body[4].v - (time + 0.5 + 0.5 * decay)) < 1e-5, "lagging speed");
    assert(abs(body[5].s - 3 * time) < 1e-5, "constant speed");
    assert(abs(body[6].s - time ^ 3 / 6) < 1e-5, "acceleration");
    annotation(experiment(StopTime = 2, Tolerance = 1e-9));
  end ImposedMotion;

  model Impacts "Elastic impacts last half a period and keep their energy; damped ones lose some"
    Released striker(m = 1, v(start = 1));
    Backlash play(backlash = 1, stiffness = 200);
    Released struck(m = 1);
    Released ball(m = 1, v(start = 1));
    EndStops stops(lower = -0.1, upper = 0.3, stiffness = 400);
    Released dull(m = 1, v(start = 1));
    EndStops pad(upper = 0.3, stiffness = 400, damping = 10);
    constant Real impact = pi / 20 "Duration of each elastic impact";
  equation
    connect(striker.flange_b, play.flange_a);
    connect(play.flange_b, struck.flange_a);
    connect(stops.flange, ball.flange_a);
    connect(pad.flange, dull.flange_a);
    assert(time > 0.499 or abs(struck.v) < 1e-9, "free within the play");
    assert(pad.flange.f >= 0, "a stop never pulls");
    when terminal() then
      assert(abs(striker.v) + abs(struck.v - 1) < 1e-5, "equal bodies swap speeds");
      assert(abs(struck.s - (0.7 - impact / 2)) < 1e-5, "time of the swap");
      assert(abs(ball.s - (0.4 - 2 * impact)) + abs(ball.v - 1) < 1e-5, "two bounces");

      // A linear damper of this size would return 0.44 of the speed, and the limited one takes less.
      assert(dull.v < -0.44 and dull.v > -0.6, "damped bounce");
    end when;
    annotation(experiment(StopTime = 1.2, Tolerance = 1e-9));
  end Impacts;

  model Coasting "Bodies slow down as each law of friction says"
    Released body[3](each m = 2, v(start = {1, -8, -3}));
    Friction.Viscous linear(viscous = 3);
    Friction.Viscous power(viscous = 3, exponent = 2 / 3);
    Friction.Coulomb dry(coulomb = 4);
    Real sliding = min(time, 1.5) "The third body stops after 1.5 s";
  equation
    connect(linear.flange, body[1].flange_a);
    connect(power.flange, body[2].flange_a);
    connect(dry.flange, body[3].flange_a);
    assert(abs(body[1].v - exp(-1.5 * time)) < 1e-5, "linear");
    assert(abs(body[2].v + (2 - time / 2) ^ 3) < 1e-5, "power law");
    assert(abs(body[3].s - (sliding ^ 2 - 3 * sliding)) < 1e-4, "Coulomb");
    annotation(experiment(StopTime = 2, Tolerance = 1e-9));
  end Coasting;

  model StickAndSlip "A body holds until its load passes the stiction, and stays where it stops"
    Sources.Force ramp(u = 3 * time);
    Friction.Karnopp held(m = 2, coulomb = 1, stiction = 3, stickSpeed = 1e-8,
      s(fixed = true), v(fixed = true));
    Sources.ConstantForce push(f = 1);
    Friction.Karnopp thrown(m = 2, coulomb = 3, stiction = 4, viscous = 2, stickSpeed = 1e-4,
      s(fixed = true), v(start = -2, fixed = true));
    Real slid = max(time - 1, 0) "Time since breaking away";
    Real flown = min(time, log(2)) "The thrown body stops after log(2) s";
  equation
    connect(ramp.flange, held.flange_a);
    connect(push.flange, thrown.flange_b);
    assert(time > 0.999 or abs(held.s) < 1e-12, "no creep");
    assert(abs(held.v - (slid + 0.75 * slid ^ 2)) < 1e-3, "breaking away");
    assert(abs(thrown.s - (2 * flown - 4 * (1 - exp(-flown)))) < 1e-5, "stopping");
    annotation(experiment(StopTime = 2, Tolerance = 1e-9));
  end StickAndSlip;

  model Presliding "Friction against displacement, out for 1 s and then back"
    Sources.Speed drive(u = if time < 1 then 1 else -1);
    Friction.Dahl dahl(coulomb = 2, stiffness = 6);
    Friction.Dahl blunt(coulomb = 2, stiffness = 6, exponent = 2);
    Friction.ResetIntegrator reset(coulomb = 2, stiction = 3, deflection = 0.25, damping = 0.5);
    Real back = time - 1 "Distance from the turning point";
  equation
    connect(drive.flange, dahl.flange);
    connect(drive.flange, blunt.flange);
    connect(drive.flange, reset.flange);
    assert(time > 1 or abs(dahl.f - 2 * (1 - exp(-3 * time))) < 1e-5, "Dahl, out");
    assert(time < 1 or abs(dahl.f - (-2 + (4 - 2 * exp(-3)) * exp(-3 * back))) < 1e-5, "Dahl, back");
    assert(time > 1 or abs(blunt.f - 6 * time / (1 + 3 * time)) < 1e-5, "Dahl, exponent 2");
    assert(time > 0.24 or abs(reset.f - (12 * time + 0.5)) < 1e-5, "sticking");
    assert(abs(time - 0.6) > 0.34 or abs(reset.f - 2) < 1e-5, "slipping");
    assert(abs(back - 0.25) > 0.24 or abs(reset.f - (2.5 - 12 * back)) < 1e-5, "sticking again");
    assert(back < 0.51 or abs(reset.f + 2) < 1e-5, "slipping back");
    annotation(experiment(StopTime = 2, Tolerance = 1e-9));
  end Presliding;

  model Stribeck "At constant speeds, LuGre friction settles exponentially on the Stribeck curve"
    parameter Real speed[3] = {0.2, -1, 3};
    parameter Real steady[3] = {sign(speed[i]) * (2 + exp(-4 * speed[i] ^ 2)) for i in 1:3};
    Sources.ConstantSpeed drive[3](v = speed);
    Friction.LuGre friction[3](each coulomb = 2, each stiction = 3, each stribeckSpeed = 0.5,
      each stiffness = 40, each damping = 0.7, each dampingSpeed = 2, each viscous = 0.1);
    Real decay[3] = {exp(-40 * speed[i] / steady[i] * time) for i in 1:3};
  equation
    connect(drive.flange, friction.flange);
    for i in 1:3 loop
      assert(abs(friction[i].f - steady[i] * (1 - decay[i])
        - speed[i] * (0.1 + 0.7 * exp(-speed[i] ^ 2 / 4) * decay[i])) < 1e-5, "friction");
    end for;
    annotation(experiment(StopTime = 2, Tolerance = 1e-9));
  end Stribeck;

  model Bristles "Bristles are a spring at first, and take the Coulomb level's work over a long slide"
    Sources.ConstantSpeed drive(v = -1);
    Friction.Bristle friction[2](each coulomb = 11, each deflection = 0.01, seed = {1, 2});
    Real work[2](each start = 0, each fixed = true);
  equation
    for i in 1:2 loop
      connect(drive.flange, friction[i].flange);
      der(work[i]) = -friction[i].f;
      assert(time > 0.005 or abs(friction[i].f + 2400 * time) < 1e-6, "elastic at first");
      assert(abs(friction[i].f) < 24.001, "no bond outlasts its deflection");
    end for;
    when terminal() then
      assert(abs(work[1] - 11) < 0.5 and abs(work[2] - 11) < 0.5, "mean friction");
      assert(abs(work[1] - work[2]) > 1e-4, "seeds differ");
    end when;
    annotation(experiment(StopTime = 1, Interval = 0.001));
  end Bristles;
end TranslationalMechanics;
