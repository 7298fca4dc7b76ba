within Trimtab.Blocks;
package Routing "Selects, joins, splits and shows signals"
  extends Icons.Package;

  block Switch "u1 while the condition holds, and otherwise u2"
    extends Interfaces.Binary;
    Signals.BooleanInput condition "Chooses the input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  equation
    y = if condition then u1 else u2;
    annotation(Icon(graphics = {
      Line(points = {{-100, 60}, {-40, 60}, {40, 0}, {100, 0}}),
      Line(points = {{-100, -60}, {-40, -60}}),
      Line(points = {{-100, 0}, {-40, 0}})}));
  end Switch;

  block Selector "The input that an index chooses"
    extends Icons.Block;
    parameter Integer n(min = 1) = 2 "Number of inputs";
    Signals.IntegerInput index "From 1 to n"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
    Signals.RealInput u[n] "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    assert(index >= 1 and index <= n, "index is " + String(index) + ", but the inputs are 1 to " + String(n));
    // Each input has a branch of its own, so that the others need not be computed.
    y = sum(if index == i then u[i] else 0 for i in 1:n);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "u[i]")}));
  end Selector;

  block Mux2 "Makes a vector of two scalars"
    extends Icons.Block;
    Signals.RealInput u1 "First element"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.RealInput u2 "Second element"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.RealOutput y[2] "The vector"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = {u1, u2};
    annotation(Icon(graphics = {
      Line(points = {{-100, 60}, {-30, 60}, {20, 0}, {100, 0}}),
      Line(points = {{-100, -60}, {-30, -60}, {20, 0}})}));
  end Mux2;

  block Mux3 "Makes a vector of three scalars"
    extends Icons.Block;
    Signals.RealInput u1 "First element"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.RealInput u2 "Second element"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealInput u3 "Third element"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.RealOutput y[3] "The vector"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = {u1, u2, u3};
    annotation(Icon(graphics = {
      Line(points = {{-100, 60}, {-30, 60}, {20, 0}, {100, 0}}),
      Line(points = {{-100, -60}, {-30, -60}, {20, 0}}),
      Line(points = {{-100, 0}, {20, 0}})}));
  end Mux3;

  block Mux "Joins two vectors"
    extends Icons.Block;
    parameter Integer n1(min = 0) = 1 "Length of the first part";
    parameter Integer n2(min = 0) = 1 "Length of the second part";
    Signals.RealInput u1[n1] "First part"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.RealInput u2[n2] "Second part"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.RealOutput y[n1 + n2] "The whole"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = cat(1, u1, u2);
    annotation(Icon(graphics = {
      Line(points = {{-100, 60}, {-30, 60}, {20, 0}, {100, 0}}),
      Line(points = {{-100, -60}, {-30, -60}, {20, 0}})}));
  end Mux;

  block Demux2 "Splits a vector into two scalars"
    extends Icons.Block;
    Signals.RealInput u[2] "The vector"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y1 "First element"
      annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
    Signals.RealOutput y2 "Second element"
      annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
  equation
    y1 = u[1];
    y2 = u[2];
    annotation(Icon(graphics = {
      Line(points = {{100, 60}, {30, 60}, {-20, 0}, {-100, 0}}),
      Line(points = {{100, -60}, {30, -60}, {-20, 0}})}));
  end Demux2;

  block Demux3 "Splits a vector into three scalars"
    extends Icons.Block;
    Signals.RealInput u[3] "The vector"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y1 "First element"
      annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
    Signals.RealOutput y2 "Second element"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
    Signals.RealOutput y3 "Third element"
      annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
  equation
    y1 = u[1];
    y2 = u[2];
    y3 = u[3];
    annotation(Icon(graphics = {
      Line(points = {{100, 60}, {30, 60}, {-20, 0}, {-100, 0}}),
      Line(points = {{100, -60}, {30, -60}, {-20, 0}}),
      Line(points = {{-20, 0}, {100, 0}})}));
  end Demux3;

  block Demux "Splits a vector into two vectors"
    extends Icons.Block;
    parameter Integer n1(min = 0) = 1 "Length of the first part";
    parameter Integer n2(min = 0) = 1 "Length of the second part";
    Signals.RealInput u[n1 + n2] "The whole"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y1[n1] "First part"
      annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
    Signals.RealOutput y2[n2] "Second part"
      annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
  equation
    y1 = u[1:n1];
    y2 = u[n1 + 1:n1 + n2];
    annotation(Icon(graphics = {
      Line(points = {{100, 60}, {30, 60}, {-20, 0}, {-100, 0}}),
      Line(points = {{100, -60}, {30, -60}, {-20, 0}})}));
  end Demux;

  block Replicate "Makes a vector of n copies of a scalar"
    extends Icons.Block;
    parameter Integer n(min = 1) = 2 "Number of copies";
    Signals.RealInput u "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[n] "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = fill(u, n);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "1 → %n")}));
  end Replicate;

  block MatrixToScalar "The only element of a 1 by 1 matrix"
    extends Icons.Block;
    Signals.RealInput u[1, 1] "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = u[1, 1];
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "[u] → u")}));
  end MatrixToScalar;

  block MatrixConcatenate "Joins matrices of one size"
    extends Icons.Block;
    parameter Integer n(min = 1) = 2 "Number of parts";
    parameter Integer rows(min = 1) = 1 "Rows of each part";
    parameter Integer columns(min = 1) = 1 "Columns of each part";
    parameter Integer dimension(min = 1, max = 2) = 1 "1: the parts lie one above another; 2: side by side";
    Signals.RealInput u[n, rows, columns] "The parts"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[if dimension == 1 then n * rows else rows, if dimension == 2 then n * columns else columns]
      "The whole"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    for k in 1:n loop
      if dimension == 1 then
        y[(k - 1) * rows + 1:k * rows, :] = u[k, :, :];
      else
        y[:, (k - 1) * columns + 1:k * columns] = u[k, :, :];
      end if;
    end for;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "[A B]")}));
  end MatrixConcatenate;

  block MatrixSplit "Splits a matrix into parts of one size"
    extends Icons.Block;
    parameter Integer n(min = 1) = 2 "Number of parts";
    parameter Integer rows(min = 1) = 1 "Rows of each part";
    parameter Integer columns(min = 1) = 1 "Columns of each part";
    parameter Integer dimension(min = 1, max = 2) = 1 "1: the parts lie one above another; 2: side by side";
    Signals.RealInput u[if dimension == 1 then n * rows else rows, if dimension == 2 then n * columns else columns]
      "The whole"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[n, rows, columns] "The parts"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    for k in 1:n loop
      if dimension == 1 then
        y[k, :, :] = u[(k - 1) * rows + 1:k * rows, :];
      else
        y[k, :, :] = u[:, (k - 1) * columns + 1:k * columns];
      end if;
    end for;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "[A] [B]")}));
  end MatrixSplit;

  block Scope "Gathers signals for a chart over time: simulate with --record 'NAME.u*' -o chart.svg"
    extends Icons.Block;
    parameter Integer n(min = 1) = 1 "Number of signals";
    Signals.RealInput u[n] "The signals"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    annotation(Icon(graphics = {
      Line(points = {{-70, 70}, {-70, -70}, {70, -70}}),
      Line(points = {{-70, -40}, {-30, 80}, {10, -10}, {45, 30}, {70, 20}},
        smooth = Smooth.Bezier)}));
  end Scope;
end Routing;
