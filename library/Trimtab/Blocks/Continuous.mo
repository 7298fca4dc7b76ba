within Trimtab.Blocks;
package Continuous "Linear dynamics and controllers in continuous time"
  extends Icons.Package;

  block Integrator "k / s"
    extends Interfaces.Unary(y(start = yStart, fixed = true));
    parameter Real k = 1 "Gain";
    parameter Real yStart = 0 "Initial output";
  equation
    der(y) = k * u;
    annotation(Icon(graphics = {
      Text(extent = {{-45, 17}, {45, 53}}, textString = "%k"),
      Line(points = {{-60, 0}, {60, 0}}),
      Text(extent = {{-45, -53}, {45, -17}}, textString = "s")}));
  end Integrator;

  block LimitedIntegrator "k / s, which stops at its limits and leaves them as soon as the input turns"
    extends Interfaces.Unary;
    extends Interfaces.Limited;
    parameter Real k = 1 "Gain";
    parameter Real yStart = 0 "Initial output";
  protected
    Real x(start = min(max(yStart, yMin), yMax), fixed = true) "The integral";
  equation
    der(x) = if (x >= yMax and k * u > 0) or (x <= yMin and k * u < 0) then 0 else k * u;
    y = min(max(x, yMin), yMax);
    // A fixed step can overshoot a limit.
    when {x > yMax, x < yMin} then
      reinit(x, y);
    end when;
    annotation(Icon(graphics = {
      Text(extent = {{-45, 17}, {45, 53}}, textString = "%k"),
      Line(points = {{-60, 0}, {60, 0}}),
      Text(extent = {{-45, -53}, {45, -17}}, textString = "s"),
      Line(points = {{40, 80}, {80, 80}}),
      Line(points = {{-80, -80}, {-40, -80}})}));
  end LimitedIntegrator;

  block Derivative "k s / (timeConstant s + 1), starting at rest on its first input"
    extends Interfaces.Unary;
    parameter Real k = 1 "Gain";
    parameter Units.Time timeConstant(min = 0) = 0.01 "Of the filter";
  protected
    Real x "The filtered input";
  initial equation
    assert(timeConstant > 0, "timeConstant must be positive");
    x = u;
  equation
    timeConstant * der(x) = u - x;
    y = k * (u - x) / timeConstant;
    annotation(Icon(graphics = {
      Text(extent = {{-45, 17}, {45, 53}}, textString = "k s"),
      Line(points = {{-60, 0}, {60, 0}}),
      Text(extent = {{-45, -53}, {45, -17}}, textString = "T s + 1")}));
  end Derivative;

  block FirstOrder "k / (timeConstant s + 1)"
    extends Interfaces.Unary(y(start = yStart, fixed = true));
    parameter Real k = 1 "Gain";
    parameter Units.Time timeConstant(min = 0) = 1 "Time to cover 63% of a step";
    parameter Real yStart = 0 "Initial output";
  initial equation
    assert(timeConstant > 0, "timeConstant must be positive");
  equation
    timeConstant * der(y) = k * u - y;
    annotation(Icon(graphics = {
      Text(extent = {{-45, 17}, {45, 53}}, textString = "k"),
      Line(points = {{-60, 0}, {60, 0}}),
      Text(extent = {{-45, -53}, {45, -17}}, textString = "T s + 1")}));
  end FirstOrder;

  block SecondOrder "k w^2 / (s^2 + 2 damping w s + w^2)"
    extends Interfaces.Unary(y(start = yStart, fixed = true));
    parameter Real k = 1 "Gain";
    parameter Units.AngularFrequency w(min = 0) = 1 "Natural frequency";
    parameter Units.Ratio damping(min = 0) = 1 "Damping ratio";
    parameter Real yStart = 0 "Initial output";
    Real rate(start = 0, fixed = true) "Rate of change of the output";
  equation
    der(y) = rate;
    der(rate) = w * (w * (k * u - y) - 2 * damping * rate);
    annotation(Icon(graphics = {
      Line(points = {{-80, -60}, {-55, -60}, {-25, 95}, {10, 5}, {45, 45}, {80, 30}},
        smooth = Smooth.Bezier)}));
  end SecondOrder;

  block TransferFunction "numerator(s) / denominator(s), starting at rest"
    extends Interfaces.Unary;
    extends Interfaces.Rational;
    Real x[order](each start = 0, each fixed = true) "States of the observable canonical form";
  protected
    // Measuring s in units of the poles' size keeps every state about as large as the output,
    // so that one tolerance, or one fixed-point format, suits them all.
    final parameter Real scale = Discretisation.rootScale(denominator) "Size of the largest poles";
    final parameter Real a[order + 1] = Discretisation.normalise(denominator, denominator, scale)
      "Denominator in s / scale";
    final parameter Real b[order + 1] = Discretisation.normalise(numerator, denominator, scale)
      "Numerator in s / scale";
  equation
    if order == 0 then
      y = b[1] * u;
    else
      der(x) = scale * (cat(1, x[2:order], {0}) + b[2:order + 1] * u - a[2:order + 1] * y);
      y = if size(numerator, 1) > order then x[1] + b[1] * u else x[1];
    end if;
    annotation(Icon(graphics = {
      Text(extent = {{-45, 17}, {45, 53}}, textString = "b(s)"),
      Line(points = {{-60, 0}, {60, 0}}),
      Text(extent = {{-45, -53}, {45, -17}}, textString = "a(s)")}));
  end TransferFunction;

  block StateSpace "der(x) = A x + B u, and y = C x + D u"
    extends Interfaces.StateSpace;
    Real x[size(A, 1)](start = xStart, each fixed = true) "State";
  equation
    der(x) = A * x + B * u;
    y = if direct then C * x + D * u else C * x;
    annotation(Icon(graphics = {
      Text(extent = {{-85, 22}, {5, 58}}, textString = "A"),
      Text(extent = {{-5, 22}, {85, 58}}, textString = "B"),
      Text(extent = {{-85, -58}, {5, -22}}, textString = "C"),
      Text(extent = {{-5, -58}, {85, -22}}, textString = "D")}));
  end StateSpace;

  block PadeDelay "A delay, as the all-pass Padé approximation of exp(-s delayTime)"
    extends Interfaces.Unary;
    parameter Units.Time delayTime(min = 0) = 1 "The delay";
    parameter Integer n(min = 1, max = 10) = 3
      "Order; the phase is within 1% up to about n / delayTime rad/s";
  protected
    TransferFunction filter(
      numerator = Discretisation.pade(-delayTime, n),
      denominator = Discretisation.pade(delayTime, n)) "The approximation";
  initial equation
    assert(delayTime > 0, "delayTime must be positive");
  equation
    filter.u = u;
    y = filter.y;
    annotation(Icon(graphics = {
      Line(points = {{-80, -50}, {-60, -50}, {-60, 50}, {80, 50}}),
      Line(points = {{-60, -50}, {-20, -60}, {10, -50}, {20, 50}, {50, 50}},
        smooth = Smooth.Bezier)}));
  end PadeDelay;

  partial block PartialPID "A limited controller whose derivative term is left open"
    extends Interfaces.Controller;
    Real derivative "Derivative term";
    Real demand "The output before it is limited";
  initial equation
    assert(trackingTime > 0, "trackingTime must be positive");
  equation
    demand = kp * (proportionalWeight * reference - measurement) + integral + derivative + bias;
    y = min(max(demand, yMin), yMax);
    der(integral) = ki * (reference - measurement) + (if abs(ki) > 0 then (y - demand) / trackingTime else 0);
  end PartialPID;

  block PI "kp + ki / s, with limits and anti-windup by back-calculation"
    extends PartialPID;
  equation
    derivative = 0;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "PI")}));
  end PI;

  block PID "kp + ki / s + kd s / (filterTime s + 1), with limits and anti-windup by back-calculation"
    extends PartialPID;
    extends Interfaces.DerivativeAction;
    parameter Units.Time filterTime(min = 0) = if abs(kp * kd) > 0 then abs(kd / kp) / 10 else 0.01
      "Time constant of the derivative's filter";
  protected
    Derivative filter(k = kd, timeConstant = filterTime) "Forms the derivative term";
  equation
    filter.u = derivativeWeight * reference - measurement;
    derivative = filter.y;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "PID")}));
  end PID;
end Continuous;
