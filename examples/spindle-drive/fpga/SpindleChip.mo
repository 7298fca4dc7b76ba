package SpindleChip "The spindle and its controller as they go into an FPGA, with whole numbers at their borders"
  import Trimtab.Constants.pi;

  constant Real period = 1e-3 "Time between steps";
  constant Real rated = 35 "Torque at full duty, in N.m";
  constant Real countsPerRadian = 40000 / (2 * pi) "Of an encoder with 10000 lines";

  block Plant "Motor, belt and spindle as difference equations, which are exact for a held torque"
    constant Real J = 0.07 "Inertia";
    constant Real viscous = 0.008 "Friction";
    constant Real ratedSpeed = 50 * pi "Speed above which the motor's power is constant";
    constant Real decay = 1 - exp(-viscous / J * period) "Share of the speed that a step loses";
    input Integer duty(min = 0, max = 1023) "Torque command, from -rated to rated";
    input Integer cut(min = 0, max = 15) "Torque of the tool, in N.m";
    output Integer count(start = 0, fixed = true) "Angle in edges of the encoder, modulo 65536";
    output Integer milliradians(start = 0, fixed = true) "Speed in mrad/s";
  protected
    discrete Real capability(min = 0, max = rated, start = 0, fixed = true) "Most torque at this speed";
    discrete Real net(start = 0, fixed = true) "Torque that turns the spindle";
    discrete Real speed(min = -900, max = 900, start = 0, fixed = true) "In rad/s";
    discrete Real position(min = 0, max = 65536, start = 0, fixed = true) "In edges";
  equation
    when sample(0, period) then
      capability = rated * ratedSpeed / max(abs(pre(speed)), ratedSpeed);
      net = min(max((2 * duty - 1023) * (rated / 1023), -capability), capability) - cut;
      speed = pre(speed) - decay * pre(speed) + decay / viscous * net;
      position = mod(pre(position) + countsPerRadian * period / 2 * (pre(speed) + speed), 65536);
      count = integer(position);
      milliradians = integer(1000 * speed);
    end when;
  end Plant;

  block Servo "Runs the spindle up to its target, under the PID controller of Spindle.mo"
    parameter Real target(min = -160, max = 160) = 40 * pi "Speed to reach, in rad/s";
    parameter Real rising(min = 0, max = 400) = 10 * pi "Slope of the ramp, in rad/s2";
    input Integer edges(min = -1024, max = 1023) "What the encoder has given in the last period";
    output Integer duty "Torque command, from -rated to rated";
  protected
    Trimtab.Blocks.Discrete.RateLimiter ramp(period = period, rising = rising, u = target,
      y(min = -160, max = 160));
    Trimtab.Blocks.Discrete.PID pid(period = period, kp = 7, ki = 250, kd = 0.005, filterTime = 0.003,
      yMax = rated, integral(min = -rated, max = rated), reference = ramp.y,
      measurement = edges / (countsPerRadian * period));
  equation
    duty = min(max(integer(pid.y * (1023 / (2 * rated)) + 512), 0), 1023);
  end Servo;
end SpindleChip;
