package Features
  block Functions "Each kind of elementary function, and a quotient"
    input Real x(min = -3, max = 3);
    input Real y(min = 0.5, max = 4);
    output Real wave = sin(x) + cos(x) + sin(x / 2);
    output Real angle = atan2(x, y);
    output Real growth = exp(x) + log(y);
    output Real root = sqrt(y);
    output Real ratio = x / y;
  end Functions;

  block Filter "A long delay line, a sum over it, and a table that an input picks from"
    parameter Real weights[20](each min = -1, each max = 1) = {1 / i for i in 1:20};
    constant Real gains[4] = {0.5, -0.25, 0.125, 1};
    input Real u(min = -1, max = 1);
    input Integer mode(min = 1, max = 4);
    output Real y(start = 0, fixed = true);
  protected
    discrete Real line[20](each min = -1, each max = 1, each start = 0, each fixed = true);
  equation
    when sample(0, 0.01) then
      line[1] = u;
      for i in 2:20 loop
        line[i] = pre(line[i - 1]);
      end for;
      y = gains[mode] * (weights * line);
    end when;
  end Filter;

  block Sum
    parameter Integer n = 4;
    input Integer u[n](each min = -128, each max = 127);
    output Integer y = sum(u);
  end Sum;

  block Lookup "Searches by bisection"
    input Real u(min = -3, max = 3);
    output Real y = table.y;
  protected
    Trimtab.Blocks.Tables.Table1D table(points = {-2, -1, 0, 0.5, 1, 2}, values = {4, 1, 0, 0.25, 1, 4}, u = u);
  end Lookup;

  block Lag "A transfer function"
    input Real u(min = -1, max = 1);
    output Real y(min = -2, max = 2) = filter.y;
  protected
    Trimtab.Blocks.Discrete.TransferFunction filter(period = 0.01, numerator = {0.1, 0.05},
      denominator = {1, -1.2, 0.35}, u = u);
  end Lag;

  model Rotor "Its angle wraps"
    Real angle(min = -3.141592653589793, max = 3.141592653589793, start = 0, fixed = true)
      annotation(fixedpoint(wrap = true));
    Real speed(min = -30, max = 30, start = 20, fixed = true);
  equation
    der(angle) = speed;
    der(speed) = -sin(angle);
  end Rotor;

  block 'module' "verilator lint_off */ `define \\ "
    input Real wire(min = -1, max = 1) "synopsys translate_off";
    input Real clock(min = -1, max = 1);
    input Boolean 'a b';
    output Real a_b = if 'a b' then wire else clock;
    output Boolean done = wire > clock;
  equation
    assert(wire > -0.5, "too\nsmall");
  end 'module';
end Features;
