within Trimtab.Blocks;
package Math "Arithmetic, elementary functions and matrix algebra"
  extends Icons.Package;

  block Gain "y = k u"
    extends Interfaces.Unary;
    parameter Real k = 1 "Factor";
  equation
    y = k * u;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "%k")}));
  end Gain;

  block Offset "y = u + k"
    extends Interfaces.Unary;
    parameter Real k = 0 "Added to the input";
  equation
    y = u + k;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "+ %k")}));
  end Offset;

  block Add "y = k1 u1 + k2 u2"
    extends Interfaces.Binary;
    parameter Real k1 = 1 "Weight of u1";
    parameter Real k2 = 1 "Weight of u2";
  equation
    y = k1 * u1 + k2 * u2;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "+")}));
  end Add;

  block Subtract "y = u1 - u2"
    extends Interfaces.Binary;
  equation
    y = u1 - u2;
    annotation(Icon(graphics = {
      Text(extent = {{-98, 42}, {-42, 78}}, textString = "+"),
      Text(extent = {{-98, -78}, {-42, -42}}, textString = "-"),
      Text(extent = {{-80, -40}, {80, 40}}, textString = "Σ")}));
  end Subtract;

  block Sum "A weighted sum of any number of inputs"
    extends Icons.Block;
    parameter Integer n(min = 1) = 2 "Number of inputs";
    parameter Real k[n] = ones(n) "Weights; -1 subtracts";
    Signals.RealInput u[n] "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = k * u;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "Σ")}));
  end Sum;

  block Multiply "y = u1 u2"
    extends Interfaces.Binary;
  equation
    y = u1 * u2;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "×")}));
  end Multiply;

  block Divide "y = u1 / u2"
    extends Interfaces.Binary;
  equation
    y = u1 / u2;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "÷")}));
  end Divide;

  block Product "Multiplies and divides any number of inputs"
    extends Icons.Block;
    parameter Integer n(min = 1) = 2 "Number of inputs";
    parameter Boolean divide[n] = fill(false, n) "Which inputs divide";
    Signals.RealInput u[n] "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = product(if divide[i] then 1 / u[i] else u[i] for i in 1:n);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "Π")}));
  end Product;

  block Abs "The magnitude of the input"
    extends Interfaces.Unary;
  equation
    y = abs(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "|u|")}));
  end Abs;

  block Sign "-1, 0 or 1, as the input is negative, zero or positive"
    extends Interfaces.Unary;
  equation
    y = if u > 0 then 1 elseif u < 0 then -1 else 0;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "sign")}));
  end Sign;

  block Min "The lesser input"
    extends Interfaces.Binary;
  equation
    y = min(u1, u2);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "min")}));
  end Min;

  block Max "The greater input"
    extends Interfaces.Binary;
  equation
    y = max(u1, u2);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "max")}));
  end Max;

  block Modulo "What is left of u1 / u2, with the sign of u2"
    extends Interfaces.Binary;
  equation
    y = mod(u1, u2);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "mod")}));
  end Modulo;

  block Remainder "What is left of u1 / u2, with the sign of u1"
    extends Interfaces.Binary;
  equation
    y = rem(u1, u2);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "rem")}));
  end Remainder;

  block Floor "The greatest whole number that is not above the input"
    extends Interfaces.Unary;
  equation
    y = floor(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "floor")}));
  end Floor;

  block Ceil "The least whole number that is not below the input"
    extends Interfaces.Unary;
  equation
    y = ceil(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "ceil")}));
  end Ceil;

  block Round "The nearest whole number; a tie goes to the even one (banker's rounding)"
    extends Interfaces.Unary;
  protected
    Real below = floor(u) "The whole number at or below the input";
  equation
    y = if u > below + 0.5 or (u >= below + 0.5 and mod(below, 2) > 0.5) then below + 1 else below;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "round")}));
  end Round;

  block Sqrt "The square root"
    extends Interfaces.Unary;
  equation
    y = sqrt(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "√")}));
  end Sqrt;

  block Power "u1 to the power u2"
    extends Interfaces.Binary;
  equation
    y = u1 ^ u2;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "pow")}));
  end Power;

  block Exp "The exponential"
    extends Interfaces.Unary;
  equation
    y = exp(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "exp")}));
  end Exp;

  block Log "The natural logarithm"
    extends Interfaces.Unary;
  equation
    y = log(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "log")}));
  end Log;

  block Log10 "The logarithm to base 10"
    extends Interfaces.Unary;
  equation
    y = log10(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "log10")}));
  end Log10;

  block Sin "The sine"
    extends Interfaces.Unary;
  equation
    y = sin(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "sin")}));
  end Sin;

  block Cos "The cosine"
    extends Interfaces.Unary;
  equation
    y = cos(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "cos")}));
  end Cos;

  block Tan "The tangent"
    extends Interfaces.Unary;
  equation
    y = tan(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "tan")}));
  end Tan;

  block Asin "The inverse sine"
    extends Interfaces.Unary;
  equation
    y = asin(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "asin")}));
  end Asin;

  block Acos "The inverse cosine"
    extends Interfaces.Unary;
  equation
    y = acos(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "acos")}));
  end Acos;

  block Atan "The inverse tangent"
    extends Interfaces.Unary;
  equation
    y = atan(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "atan")}));
  end Atan;

  block Sinh "The hyperbolic sine"
    extends Interfaces.Unary;
  equation
    y = sinh(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "sinh")}));
  end Sinh;

  block Cosh "The hyperbolic cosine"
    extends Interfaces.Unary;
  equation
    y = cosh(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "cosh")}));
  end Cosh;

  block Tanh "The hyperbolic tangent"
    extends Interfaces.Unary;
  equation
    y = tanh(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "tanh")}));
  end Tanh;

  block Atan2 "The angle of the point whose ordinate is u1 and whose abscissa is u2"
    extends Interfaces.Binary;
    parameter Boolean positive = false "Give an angle from 0 to 2 pi, rather than from -pi to pi";
  protected
    Units.Angle angle = atan2(u1, u2) "From -pi to pi";
  equation
    y = if positive and noEvent(angle < 0) then angle + 2 * Constants.pi else angle;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "atan2")}));
  end Atan2;

  block WrapAngle "The same direction, within one turn"
    extends Interfaces.Unary;
    parameter Boolean positive = false "Give an angle from 0 to 2 pi, rather than from -pi to pi";
  protected
    final parameter Units.Angle lowest = if positive then 0 else -Constants.pi "Where the turn starts";
  equation
    y = lowest + mod(u - lowest, 2 * Constants.pi);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "wrap")}));
  end WrapAngle;

  block MatrixGain "y = K u"
    extends Icons.Block;
    parameter Real K[:, :] "The matrix";
    Signals.RealInput u[size(K, 2)] "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[size(K, 1)] "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = K * u;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "K u")}));
  end MatrixGain;

  block MatrixProduct "The product of two matrices"
    extends Icons.Block;
    parameter Integer rows(min = 1) = 2 "Rows of u1";
    parameter Integer n(min = 1) = rows "Columns of u1, and rows of u2";
    parameter Integer columns(min = 1) = rows "Columns of u2";
    Signals.RealInput u1[rows, n] "First input"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.RealInput u2[n, columns] "Second input"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.RealOutput y[rows, columns] "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = u1 * u2;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "A B")}));
  end MatrixProduct;

  block Transpose "Swaps the rows and columns of a matrix"
    extends Icons.Block;
    parameter Integer rows(min = 1) = 2 "Rows of the input";
    parameter Integer columns(min = 1) = rows "Columns of the input";
    Signals.RealInput u[rows, columns] "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y[columns, rows] "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = transpose(u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "Aᵀ")}));
  end Transpose;

  block DotProduct "The scalar product of two vectors"
    extends Icons.Block;
    parameter Integer n(min = 1) = 2 "Length of each vector";
    Signals.RealInput u1[n] "First input"
      annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.RealInput u2[n] "Second input"
      annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.RealOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = u1 * u2;
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "a · b")}));
  end DotProduct;

  block Norm "The Euclidean length of a vector"
    extends Icons.Block;
    parameter Integer n(min = 1) = 2 "Number of elements";
    Signals.RealInput u[n] "Input"
      annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
    Signals.RealOutput y "Output"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  equation
    y = sqrt(u * u);
    annotation(Icon(graphics = {Text(extent = {{-80, -40}, {80, 40}}, textString = "‖u‖")}));
  end Norm;
end Math;
