within Trimtab.Blocks;
package Interfaces "The ports and parameters that families of blocks share"
  extends Icons.Package;

  partial block Source "One real output"
    extends Icons.Block;
    Signals.RealOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  end Source;

  partial block BooleanSource "One Boolean output"
    extends Icons.Block;
    Signals.BooleanOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  end BooleanSource;

  partial block Unary "One real input and one real output"
    extends Icons.Block;
    Signals.RealInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  end Unary;

  partial block Binary "Two real inputs and one real output"
    extends Icons.Block;
    Signals.RealInput u1 "First input"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.RealInput u2 "Second input"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.RealOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  end Binary;

  partial block Comparison "Two real inputs and one Boolean output"
    extends Icons.Block;
    Signals.RealInput u1 "First input"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.RealInput u2 "Second input"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.BooleanOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  end Comparison;

  partial block Gate "Two Boolean inputs and one Boolean output"
    extends Icons.Block;
    Signals.BooleanInput u1 "First input"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.BooleanInput u2 "Second input"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.BooleanOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  end Gate;

  partial block Sampled "Runs at every multiple of a period, and holds its outputs in between"
    parameter Units.Time period(min = 0) "Time between samples";
    annotation(Icon(graphics = {
      Text(extent = {{-45, -143}, {45, -107}}, textString = "%period s")}));
  end Sampled;

  partial block Limited "Has an output that stays between two limits"
    parameter Real yMax = Constants.inf "Upper limit of the output";
    parameter Real yMin = -yMax "Lower limit of the output";
  initial equation
    assert(yMin <= yMax, "yMin must not exceed yMax");
  end Limited;

  partial block Periodic "Follows the cycles of a waveform, with a time event at the start of each"
    parameter Units.Frequency frequency(min = 0) = 1 "Cycles in a second";
    parameter Units.Time startTime = 0 "When the first cycle starts";
  protected
    discrete Real cycles "Whole cycles so far";
    Real fraction = max(0, (time - startTime) * frequency - cycles) "How much of this cycle has passed";
  initial equation
    assert(frequency > 0, "frequency must be positive");
    cycles = max(0, floor((time - startTime) * frequency));
  equation
    when time >= startTime + (pre(cycles) + 1) / frequency then
      // A fixed step may pass over several cycles.
      cycles = max(pre(cycles) + 1, floor((time - startTime) * frequency));
    end when;
  end Periodic;

  partial block Rational "The coefficients of a transfer function"
    parameter Real numerator[:] = {1} "Coefficients, from the highest power down";
    parameter Real denominator[:] "Coefficients, from the highest power down";
    final parameter Integer order = size(denominator, 1) - 1 "Degree of the denominator";
  initial equation
    assert(abs(denominator[1]) > 0, "the denominator's first coefficient must not be zero");
  end Rational;

  partial block StateSpace "The ports and matrices of a linear system"
    extends Icons.Block;
    parameter Real A[:, size(A, 1)] "From the state to its change";
    parameter Real B[size(A, 1), :] "From the input to the state's change";
    parameter Real C[:, size(A, 1)] "From the state to the output";
    parameter Real D[size(C, 1), size(B, 2)] = zeros(size(C, 1), size(B, 2)) "From the input to the output";
    parameter Real xStart[size(A, 1)] = zeros(size(A, 1)) "Initial state";
    Signals.RealInput u[size(B, 2)] "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[size(C, 1)] "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    final parameter Boolean direct = sum(abs(D)) > 0
      "The input reaches the output at once; if not, feedback makes no algebraic loop";
  end StateSpace;

  partial block Controller "The ports and gains that the PI and PID controllers share"
    extends Icons.Block;
    extends Limited;
    parameter Real kp = 1 "Proportional gain";
    parameter Real ki = 0 "Integral gain, per second";
    parameter Real proportionalWeight(min = 0, max = 1) = 1
      "Share of the reference that the proportional term sees";
    parameter Units.Time trackingTime(min = 0) = if abs(kp * ki) > 0 then abs(kp / ki) else 0.01
      "How fast back-calculation unwinds the integral";
    parameter Real integralStart = 0 "Initial value of the integral term";
    parameter Boolean useFeedForward = false "Add the input feedForward ahead of the limits"
      annotation(Evaluate = true);
    Signals.RealInput reference "Set point"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealInput measurement "Measured value"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
    Signals.RealInput feedForward if useFeedForward "Added to the output ahead of the limits"
      annotation(Placement(transformation(origin = {0, 120}, extent = {{-20, -20}, {20, 20}}, rotation = 270)));
    Signals.RealOutput y(min = yMin, max = yMax) "Command"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    Real integral(start = integralStart, fixed = true) "Integral term";
  protected
    Signals.RealInput bias "The feed-forward, or zero";
  equation
    connect(feedForward, bias);
    if not useFeedForward then
      bias = 0;
    end if;
  end Controller;

  partial block DerivativeAction "The parameters that a PID controller adds to a PI controller"
    parameter Real kd = 0 "Derivative gain, in seconds";
    parameter Real derivativeWeight(min = 0, max = 1) = 1
      "Share of the reference that the derivative term sees; 0 avoids a kick at a step";
  end DerivativeAction;
end Interfaces;
