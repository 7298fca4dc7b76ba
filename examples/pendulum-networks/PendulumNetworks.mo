package PendulumNetworks "Identical pendulums that fall into step through the links between them"
  extends Trimtab.Icons.Package;
  import Trimtab.Units;

  partial model Network "Pendulums with a natural frequency of 1 rad/s, whose links are left open"
    extends Trimtab.Icons.Example;
    parameter Integer N(min = 2) = 6 "Number of pendulums";
    parameter Real coupling(unit = "1/s", min = 0) = 1 "Strength of every link";
    parameter Units.Angle thetaStart[N] = {0.5 + (i - 1) / N for i in 1:N} "Angles that they are let go from";
    Units.Angle theta[N](start = thetaStart, each fixed = true, each min = -3.2, each max = 3.2) "Angles";
    Units.AngularVelocity omega[N](each start = 0, each fixed = true, each min = -3.2, each max = 3.2) "Speeds";
    Real disagreement = sum(abs(theta .- theta[1])) + sum(abs(omega .- omega[1]))
      "Distance of all the states from those of the first pendulum";
  protected
    Units.Angle thetaPull[N] "For each pendulum, the sum of its neighbours' leads in angle";
    Units.AngularVelocity omegaPull[N] "The same in speed";
  equation
    der(theta) = omega + coupling * thetaPull;
    der(omega) = -sin(theta) + coupling * omegaPull;
  end Network;

  model Star "The first pendulum swings freely and pulls each of the others"
    extends Network;
  equation
    thetaPull = theta[1] .- theta;
    omegaPull = omega[1] .- omega;
    annotation(Diagram(graphics = {
      Line(points = {{0, 80}, {0, 0}, {76, 25}, {0, 0}, {47, -65}, {0, 0}, {-47, -65}, {0, 0}, {-76, 25}})}));
  end Star;

  model Ring "Each pendulum pulls the one before it and the one after it"
    extends Network;
  equation
    thetaPull = cat(1, theta[N:N], theta[1:N - 1]) - 2 * theta + cat(1, theta[2:N], theta[1:1]);
    omegaPull = cat(1, omega[N:N], omega[1:N - 1]) - 2 * omega + cat(1, omega[2:N], omega[1:1]);
    annotation(Diagram(graphics = {
      Line(points = {{80, 0}, {40, 69}, {-40, 69}, {-80, 0}, {-40, -69}, {40, -69}, {80, 0}})}));
  end Ring;

  model EdgeList "Any network; by default, two triangles with one link between them"
    extends Network;
    parameter Integer edges[:, 2] = {{1, 2}, {2, 3}, {3, 1}, {3, 4}, {4, 5}, {5, 6}, {6, 4}}
      "The two pendulums of each link";
    parameter Boolean directed = false "The first pendulum of a link pulls the second, and is not pulled back";
  equation
    thetaPull = pull(theta, edges, directed);
    omegaPull = pull(omega, edges, directed);
    annotation(experiment(StopTime = 20), Diagram(graphics = {
      Line(points = {{-30, 0}, {-90, 40}, {-90, -40}, {-30, 0}, {30, 0}, {90, 40}, {90, -40}, {30, 0}})}));
  end EdgeList;

  function pull "For each node, the sum of its neighbours' leads over it, in one pass over the edges"
    extends Trimtab.Icons.Function;
    input Real x[:] "A value at each node";
    input Integer edges[:, 2] "The two nodes of each edge";
    input Boolean directed "Only the second node of an edge is pulled";
    output Real y[size(x, 1)] = zeros(size(x, 1)) "Minus the graph's Laplacian times x";
  protected
    Real lead "Of an edge's first node over its second";
  algorithm
    for k in 1:size(edges, 1) loop
      assert(min(edges[k, :]) >= 1 and max(edges[k, :]) <= size(x, 1),
        "edge " + String(k) + " names a pendulum outside 1 to " + String(size(x, 1)));
      lead := x[edges[k, 1]] - x[edges[k, 2]];
      y[edges[k, 2]] := y[edges[k, 2]] + lead;
      if not directed then
        y[edges[k, 1]] := y[edges[k, 1]] - lead;
      end if;
    end for;
  end pull;
end PendulumNetworks;
