within Trimtab.Electrical;
package Interfaces "What the electrical components have in common"
  extends Icons.Package;

  partial model OnePort "Two pins that carry the same current"
    Pin p "Positive pin"
      annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
    Pin n "Negative pin"
      annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
    Units.Voltage v "Potential of p above n";
    Units.Current i "Current through the component from p to n";
  equation
    v = p.v - n.v;
    i = p.i;
    p.i + n.i = 0;
    annotation(Icon(graphics = {
      Text(extent = {{-105, 15}, {-65, 55}}, textString = "+"),
      Text(extent = {{-150, 60}, {150, 100}}, textString = "%name")}));
  end OnePort;

  partial model VoltageSource "A one-port that sets its voltage"
    extends OnePort;
    annotation(Icon(graphics = {
      Ellipse(extent = {{-50, -50}, {50, 50}}, lineColor = {170, 70, 20},
        fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-100, 0}, {-50, 0}}, color = {170, 70, 20}),
      Line(points = {{50, 0}, {100, 0}}, color = {170, 70, 20})}));
  end VoltageSource;

  partial model CurrentSource "A one-port that sets its current"
    extends OnePort;
    annotation(Icon(graphics = {
      Ellipse(extent = {{-50, -50}, {50, 50}}, lineColor = {170, 70, 20},
        fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-100, 0}, {-50, 0}}, color = {170, 70, 20}),
      Line(points = {{50, 0}, {100, 0}}, color = {170, 70, 20}),
      Line(points = {{62, 14}, {82, 0}, {62, -14}}, color = {170, 70, 20})}));
  end CurrentSource;

  partial model Converter "The outline of a power converter"
    annotation(Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, lineColor = {170, 70, 20},
        fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name")}));
  end Converter;

  partial model Bridge "A lossless converter that is fed from a DC link"
    extends Converter;
    Pin p "Positive rail"
      annotation(Placement(transformation(extent = {{-110, 50}, {-90, 70}})));
    Pin n "Negative rail"
      annotation(Placement(transformation(extent = {{-110, -70}, {-90, -50}})));
    Units.Voltage vLink = p.v - n.v "Voltage of the DC link";
    annotation(Icon(graphics = {
      Line(points = {{-100, -100}, {100, 100}}, color = {170, 70, 20}),
      Text(extent = {{-80, 20}, {0, 80}}, textString = "=")}));
  end Bridge;

  partial model HBridge "Two legs that are driven in opposition"
    extends Bridge;
    Pin a "Output of the first leg"
      annotation(Placement(transformation(extent = {{90, 50}, {110, 70}})));
    Pin b "Output of the second leg"
      annotation(Placement(transformation(extent = {{90, -70}, {110, -50}})));
    Units.Voltage v = a.v - b.v "Output voltage";
  protected
    Units.Ratio high "Share of the time for which a is on the positive rail and b on the negative";
  equation
    a.v = n.v + high * vLink;
    b.v = p.v - high * vLink;
    p.i + high * a.i + (1 - high) * b.i = 0;
    p.i + n.i + a.i + b.i = 0;
    annotation(Icon(graphics = {Text(extent = {{0, -80}, {80, -20}}, textString = "H")}));
  end HBridge;

  partial model Inverter "One leg for each phase"
    extends Bridge;
    parameter Integer phases(min = 1) = 3 "Number of legs";
    Pin ac[phases] "Outputs of the legs"
      annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  protected
    Units.Ratio high[phases] "Share of the time for which each leg is on the positive rail";
  equation
    ac.v = fill(n.v, phases) + high * vLink;
    p.i + high * ac.i = 0;
    p.i + n.i + sum(ac.i) = 0;
    annotation(Icon(graphics = {Text(extent = {{0, -80}, {80, -20}}, textString = "~")}));
  end Inverter;

  partial model MatrixConverter "A lossless switch from each input to each output"
    extends Converter;
    parameter Integer inputs(min = 1) = 3 "Number of input lines";
    parameter Integer outputs(min = 1) = 3 "Number of output lines";
    Pin supply[inputs] "Input lines, which need a stiff voltage"
      annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
    Pin load[outputs] "Output lines, which need an inductive load"
      annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  protected
    Units.Ratio closed[outputs, inputs] "Share of the time for which each switch is closed";
  equation
    load.v = closed * supply.v;
    supply.i = -load.i * closed;
    annotation(Icon(graphics = {
      Line(points = {{-70, 40}, {60, 40}}, color = {170, 70, 20}),
      Line(points = {{-70, 0}, {60, 0}}, color = {170, 70, 20}),
      Line(points = {{-70, -40}, {60, -40}}, color = {170, 70, 20}),
      Line(points = {{-40, 60}, {-40, -70}}, color = {170, 70, 20}),
      Line(points = {{0, 60}, {0, -70}}, color = {170, 70, 20}),
      Line(points = {{40, 60}, {40, -70}}, color = {170, 70, 20})}));
  end MatrixConverter;

  partial model Machine "A rotor in a fixed housing"
    parameter Units.Inertia J = 1e-3 "Inertia of the rotor";
    Mechanics.Rotational.Flange flange "Shaft"
      annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
    Units.Angle phi(start = 0) "Angle of the shaft";
    Units.AngularVelocity w(start = 0) "Speed of the shaft";
    Units.Torque tau "Torque of the field on the rotor";
  equation
    phi = flange.phi;
    w = der(phi);
    J * der(w) = tau + flange.tau;
    annotation(Icon(graphics = {
      Line(points = {{70, 0}, {100, 0}}, thickness = 1),
      Ellipse(extent = {{-70, -70}, {70, 70}}, lineColor = {170, 70, 20},
        fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-40, -5}, {40, 55}}, textString = "M"),
      Text(extent = {{-150, 80}, {150, 120}}, textString = "%name")}));
  end Machine;

  partial model ThreePhaseMachine "A machine with a star-connected stator whose neutral floats"
    extends Machine;
    parameter Integer polePairs(min = 1) = 2 "Half the number of poles";
    Pin ac[3] "Stator terminals"
      annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
    // A space vector is as long as the peak of its phase quantities.
    Units.Voltage vs[2] "Stator voltage, alpha and beta";
    Units.Current is[2] "Stator current, alpha and beta";
  equation
    vs = {(2 * ac[1].v - ac[2].v - ac[3].v) / 3, (ac[2].v - ac[3].v) / sqrt(3)};
    ac.i = {is[1], (sqrt(3) * is[2] - is[1]) / 2, -(sqrt(3) * is[2] + is[1]) / 2};
    annotation(Icon(graphics = {Line(points = {{-100, 0}, {-70, 0}}, color = {170, 70, 20})}));
  end ThreePhaseMachine;
end Interfaces;
