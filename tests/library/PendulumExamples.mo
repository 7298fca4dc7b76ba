package PendulumExamples "The physics of the pendulum networks"
  function near "Compares without making events"
    input Real actual;
    input Real expected;
    input Real tolerance = 1e-12;
    output Boolean close;
  algorithm
    close := abs(actual - expected) <= tolerance;
  end near;

  model Star "The hub keeps its energy, and the others fall into step with it"
    extends PendulumStar;
  equation
    assert(near(omega[1] ^ 2 / 2 - cos(theta[1]), -cos(0.5), 1e-6), "energy");
    // The coupling shrinks an error at the rate 1, and gravity stretches it at no more than (1 - cos(1.5)) / 2.
    for i in 2:N loop
      assert(noEvent(sqrt((theta[i] - theta[1]) ^ 2 + (omega[i] - omega[1]) ^ 2)
        < (i - 1) / N * exp(-0.53 * time) + 1e-7), "synchronises");
    end for;
    annotation(experiment(StopTime = 20, Tolerance = 1e-9));
  end Star;

  model Topologies "An edge list gives what the star and the ring give, and all three synchronise"
    PendulumNetworks.Star star;
    PendulumNetworks.Ring ring;
    PendulumNetworks.EdgeList starList(N = 6, directed = true, edges = {{1, i} for i in 2:6});
    PendulumNetworks.EdgeList ringList(N = 6, edges = {{i, mod(i, 6) + 1} for i in 1:6});
    PendulumStar reference;
  equation
    assert(near(sum(abs(star.theta - reference.theta)), 0, 1e-6), "star");
    assert(near(sum(abs(starList.theta - reference.theta)), 0, 1e-6), "star as a list");
    assert(near(sum(abs(ringList.theta - ring.theta)), 0, 1e-6), "ring as a list");
    when terminal() then
      assert(near(star.disagreement, 0, 1e-6), "star.disagreement");
      assert(near(ring.disagreement, 0, 1e-6), "ring.disagreement");
    end when;
    annotation(experiment(StopTime = 20, Tolerance = 1e-9));
  end Topologies;

  model RingMode "A small wave round the ring dies at the rate that its Laplacian eigenvalue gives"
    extends PendulumNetworks.Ring(N = 8, coupling = 0.5,
      thetaStart = {1e-3 * cos(2 * Trimtab.Constants.pi * i / 8) for i in 1:8});
  equation
    assert(near(theta[8], 1e-3 * exp(-0.5 * (2 - sqrt(2)) * time) * cos(time), 1e-8), "theta[8]");
    annotation(experiment(StopTime = 10, Tolerance = 1e-10));
  end RingMode;

  model Clusters "Each cluster of the example agrees well before the two do"
    extends PendulumNetworks.EdgeList;
  equation
    when sample(3, 100) then
      assert(abs(theta[1] - theta[2]) + abs(omega[1] - omega[2]) < 0.01 * disagreement, "cluster");
    end when;
    when terminal() then
      assert(near(disagreement, 0, 1e-3), "disagreement");
    end when;
    annotation(experiment(StopTime = 30));
  end Clusters;

  model NoSuchPendulum "Fails: edge 2 names a pendulum outside 1 to 3"
    extends PendulumNetworks.EdgeList(N = 3, edges = {{1, 2}, {2, 4}});
    annotation(experiment(StopTime = 1));
  end NoSuchPendulum;
end PendulumExamples;
