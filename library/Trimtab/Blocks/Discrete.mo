within Trimtab.Blocks;
package Discrete "Sampled dynamics and controllers"
  extends Icons.Package;

  type Integration = enumeration(
    forwardEuler "The previous sample, so the input does not reach the output at once",
    backwardEuler "The present sample",
    trapezoid "The mean of the two")
    "How a sampled integrator weighs its input";

  type Conversion = enumeration(
    tustin "The bilinear transform",
    zeroOrderHold "Exact for an input that is held between samples")
    "How a transfer function in s becomes one in z";

  type AntiWindup = enumeration(
    clamping "Stop integrating further into the limit",
    backCalculation "Feed the excess back, over trackingTime",
    none "Go on integrating")
    "What a controller does with its integral while its output is limited";

  block ZeroOrderHold "Samples its input and holds it"
    extends Interfaces.Unary(y(start = yStart, fixed = true));
    extends Interfaces.Sampled;
    parameter Real yStart = 0 "Output before the first sample";
  equation
    when sample(0, period) then
      y = u;
    end when;
    annotation(Icon(graphics = {
      Line(points = {{-80, -60}, {-40, -60}, {-40, 0}, {0, 0}, {0, 50}, {40, 50}, {40, 20}, {80, 20}})}));
  end ZeroOrderHold;

  block UnitDelay "The previous sample of the input"
    extends Interfaces.Unary(y(start = yStart, fixed = true));
    extends Interfaces.Sampled;
    parameter Real yStart = 0 "Initial output";
    Real stored(start = yStart, fixed = true) "The latest sample";
  equation
    when sample(0, period) then
      y = pre(stored);
      stored = u;
    end when;
    annotation(Icon(graphics = {
      Text(extent = {{-45, 17}, {45, 53}}, textString = "1"),
      Line(points = {{-60, 0}, {60, 0}}),
      Text(extent = {{-45, -53}, {45, -17}}, textString = "z")}));
  end UnitDelay;

  block Delay "The input of n samples ago"
    extends Interfaces.Unary(y(start = yStart, fixed = true));
    extends Interfaces.Sampled;
    parameter Integer n(min = 1) = 1 "Delay in samples";
    parameter Real yStart = 0 "Output for the first n samples";
  protected
    Real stored[n](each start = yStart, each fixed = true) "The latest samples, newest first";
  equation
    when sample(0, period) then
      y = pre(stored[n]);
      stored = cat(1, {u}, pre(stored[1:n - 1]));
    end when;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "z^-%n")}));
  end Delay;

  block RateTransition
    "Hands a signal to another rate, with a result that does not depend on how long either task runs"
    extends Interfaces.Unary(y(start = yStart, fixed = true));
    extends Interfaces.Sampled;
    parameter Units.Time inputPeriod(min = 0)
      "Time between samples of the input; period is that of the output";
    parameter Real yStart = 0 "Initial output";
  protected
    final parameter Real ratio = max(period, inputPeriod) / min(period, inputPeriod)
      "Fast ticks in a slow one";
    Real latest(start = yStart, fixed = true) "The latest sample of the input";
    Real previous(start = yStart, fixed = true) "The one before";
  initial equation
    assert(abs(ratio - floor(ratio + 0.5)) < 1e-9 * ratio,
      "one of period and inputPeriod must be a whole multiple of the other");
  equation
    when sample(0, inputPeriod) then
      latest = u;
      previous = pre(latest);
    end when;

    // A slow task may still be running at the next fast tick, so its result is released a period later.
    when sample(0, period) then
      y = if inputPeriod > period then previous else latest;
    end when;
    annotation(Icon(graphics = {
      Line(points = {{-80, 20}, {-40, 20}, {-40, 70}, {40, 70}, {40, 40}, {80, 40}}),
      Line(points = {{-80, 0}, {80, 0}}),
      Line(points = {{-80, -70}, {-50, -70}, {-50, -50}, {-20, -50}, {-20, -25}, {10, -25}, {10, -45}, {80, -45}})}));
  end RateTransition;

  block Integrator "The running sum of k u period, between limits"
    extends Interfaces.Unary(y(start = yStart, fixed = true));
    extends Interfaces.Sampled;
    extends Interfaces.Limited;
    parameter Real k = 1 "Gain";
    parameter Integration method = Integration.forwardEuler "Rule of integration" annotation(Evaluate = true);
    parameter Real yStart = 0 "Output at the first sample";
  protected
    Real stored(start = 0, fixed = true) "The latest sample";
    Boolean started(start = false, fixed = true) "There has been a sample";
  equation
    when sample(0, period) then
      y = min(max(pre(y) + (
        if not pre(started) then 0
        elseif method == Integration.forwardEuler then k * period * pre(stored)
        elseif method == Integration.backwardEuler then k * period * u
        else k * period / 2 * (u + pre(stored))), yMin), yMax);
      stored = u;
      started = true;
    end when;
    annotation(Icon(graphics = {
      Text(extent = {{-45, 17}, {45, 53}}, textString = "k T"),
      Line(points = {{-60, 0}, {60, 0}}),
      Text(extent = {{-45, -53}, {45, -17}}, textString = "z - 1")}));
  end Integrator;

  block Differentiator "The backward difference that is exact for polynomials up to the chosen order"
    extends Interfaces.Unary(y(start = 0, fixed = true));
    extends Interfaces.Sampled;
    parameter Integer order(min = 1, max = 6) = 1 "Order of accuracy, which is reached after as many periods";
  protected
    final parameter Real weights[order] = Discretisation.differenceWeights(order)
      "Of the rise since each earlier sample";
    Real stored[order](each start = 0, each fixed = true) "The latest samples, newest first";
    Boolean started(start = false, fixed = true) "There has been a sample";
  equation
    when sample(0, period) then
      y = weights * (fill(u, order) - (if pre(started) then pre(stored) else fill(u, order))) / period;
      stored = if pre(started) then cat(1, {u}, pre(stored[1:order - 1])) else fill(u, order);
      started = true;
    end when;
    annotation(Icon(graphics = {
      Text(extent = {{-45, 17}, {45, 53}}, textString = "Δu"),
      Line(points = {{-60, 0}, {60, 0}}),
      Text(extent = {{-45, -53}, {45, -17}}, textString = "Δt")}));
  end Differentiator;

  block MovingAverage "The mean of the latest n samples, taking those before the first as zero"
    extends Interfaces.Unary(y(start = 0, fixed = true));
    extends Interfaces.Sampled;
    parameter Integer n(min = 1) = 2 "Number of samples";
  protected
    Real stored[n](each start = 0, each fixed = true) "The latest samples, newest first";
  equation
    when sample(0, period) then
      stored = cat(1, {u}, pre(stored[1:n - 1]));
      y = sum(stored) / n;
    end when;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "mean")}));
  end MovingAverage;

  block RateLimiter "Follows its input, no faster than the given rates"
    extends Interfaces.Unary(y(start = yStart, fixed = true));
    extends Interfaces.Sampled;
    parameter Real rising(min = 0) = 1 "Greatest rise in a second";
    parameter Real falling(min = 0) = rising "Greatest fall in a second";
    parameter Real yStart = 0 "Output before the first sample";
  equation
    when sample(0, period) then
      y = min(max(u, pre(y) - falling * period), pre(y) + rising * period);
    end when;
    annotation(Icon(graphics = {
      Line(points = {{-80, -50}, {-40, -50}, {-40, -17}, {0, -17}, {0, 17}, {40, 17}, {40, 50}, {80, 50}})}));
  end RateLimiter;

  partial block DifferenceEquation
    "y[k] = b[1] u[k] + b[2] u[k - 1] + ... - a[2] y[k - 1] - ..., starting at rest"
    extends Interfaces.Unary(y(start = 0, fixed = true));
    extends Interfaces.Sampled;
    extends Interfaces.Rational;
    parameter Real b[order + 1] "Weights of the inputs, newest first";
    parameter Real a[order + 1] "Weights of the outputs, newest first, with a[1] = 1";
    parameter Boolean direct "The input reaches the output at once; if not, feedback makes no algebraic loop"
      annotation(Evaluate = true);
    // Direct form I: each state has the range of the input or of the output, which suits fixed point.
    Real inputs[order](each start = 0, each fixed = true) "The latest inputs, newest first";
    Real outputs[order](each start = 0, each fixed = true) "The latest outputs, newest first";
  equation
    when sample(0, period) then
      y = (if direct then b[1] * u else 0) + b[2:order + 1] * pre(inputs) - a[2:order + 1] * pre(outputs);
      if order > 0 then
        inputs = cat(1, {u}, pre(inputs[1:order - 1]));
        outputs = cat(1, {y}, pre(outputs[1:order - 1]));
      end if;
    end when;
  end DifferenceEquation;

  block TransferFunction "numerator(z) / denominator(z)"
    extends DifferenceEquation(
      final b = Discretisation.normalise(numerator, denominator, 1),
      final a = Discretisation.normalise(denominator, denominator, 1),
      final direct = size(numerator, 1) > order);
    annotation(Icon(graphics = {
      Text(extent = {{-45, 17}, {45, 53}}, textString = "b(z)"),
      Line(points = {{-60, 0}, {60, 0}}),
      Text(extent = {{-45, -53}, {45, -17}}, textString = "a(z)")}));
  end TransferFunction;

  block DiscretisedTransferFunction "numerator(s) / denominator(s), converted to a difference equation"
    extends DifferenceEquation(
      final b = coefficients[1, :],
      final a = coefficients[2, :],
      final direct = method == Conversion.tustin or size(numerator, 1) > order);
    parameter Conversion method = Conversion.tustin "How to convert" annotation(Evaluate = true);
    parameter Units.AngularFrequency prewarp(min = 0) = 0
      "Where Tustin's method matches the response exactly";
  protected
    final parameter Real coefficients[2, order + 1] =
      if method == Conversion.tustin then Discretisation.tustin(numerator, denominator, period, prewarp)
      else Discretisation.zeroOrderHold(numerator, denominator, period) "Numerator and denominator in z";
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "s → z")}));
  end DiscretisedTransferFunction;

  block StateSpace "x[k + 1] = A x[k] + B u[k], and y[k] = C x[k] + D u[k]"
    extends Interfaces.StateSpace(y(each start = 0, each fixed = true));
    extends Interfaces.Sampled;
    Real x[size(A, 1)](start = xStart, each fixed = true) "State for the next sample";
  equation
    when sample(0, period) then
      x = A * pre(x) + B * u;
      y = if direct then C * pre(x) + D * u else C * pre(x);
    end when;
    annotation(Icon(graphics = {
      Text(extent = {{-85, 22}, {5, 58}}, textString = "A"),
      Text(extent = {{-5, 22}, {85, 58}}, textString = "B"),
      Text(extent = {{-85, -58}, {5, -22}}, textString = "C"),
      Text(extent = {{-5, -58}, {85, -22}}, textString = "D")}));
  end StateSpace;

  partial block PartialPID "A limited controller whose derivative term is left open"
    extends Interfaces.Controller(y(start = min(max(0, yMin), yMax), fixed = true));
    extends Interfaces.Sampled;
    parameter AntiWindup antiWindup = AntiWindup.clamping "What the integral does at a limit"
      annotation(Evaluate = true);
    Real derivative "Derivative term";
    Real demand(start = 0, fixed = true) "The output before it is limited";
  protected
    final parameter Real tracking = if abs(ki) > 0 then period / max(trackingTime, period) else 0
      "Share of the excess that one sample unwinds";
    Real increment(start = 0, fixed = true) "What this sample's error adds to the integral";
  equation
    when sample(0, period) then
      increment = ki * period * (reference - measurement);
      demand = kp * (proportionalWeight * reference - measurement) + pre(integral) + increment + derivative + bias;
      y = min(max(demand, yMin), yMax);
      integral = pre(integral) + (
        if antiWindup == AntiWindup.none then increment
        elseif antiWindup == AntiWindup.backCalculation then increment + tracking * (y - demand)
        elseif (demand > yMax and increment > 0) or (demand < yMin and increment < 0) then 0
        else increment);
    end when;
  end PartialPID;

  block PI "kp + ki / s by backward differences, with limits and anti-windup"
    extends PartialPID(integral(min = -reach, max = reach));
  protected
    // Clamping lets the integral grow only while it and the proportional term are within the limits.
    final parameter Real reach =
      if antiWindup == AntiWindup.clamping and not useFeedForward and proportionalWeight >= 1 and kp * ki >= 0
      then 2 * max({abs(yMin), abs(yMax), abs(integralStart)}) else Constants.inf
      "A range of the integral for fixed point, with room to tune the limits";
  equation
    derivative = 0;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "PI")}));
  end PI;

  block PID "kp + ki / s + kd s / (filterTime s + 1) by backward differences, with limits and anti-windup"
    extends PartialPID(derivative(start = 0, fixed = true));
    extends Interfaces.DerivativeAction;
    parameter Units.Time filterTime(min = 0) = if abs(kp) > 0 then abs(kd / kp) / 10 else 0
      "Time constant of the derivative's filter; may be zero";
  protected
    final parameter Real memory = filterTime / (filterTime + period) "Pole of the filter";
    final parameter Real slope = kd / (filterTime + period) "Weight of a change in the error";
    Real error(start = 0, fixed = true) "The error that the derivative term sees";
    Boolean started(start = false, fixed = true) "There has been a sample";
  equation
    when sample(0, period) then
      error = derivativeWeight * reference - measurement;
      derivative = if pre(started) then memory * pre(derivative) + slope * (error - pre(error)) else 0;
      started = true;
    end when;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "PID")}));
  end PID;
end Discrete;
