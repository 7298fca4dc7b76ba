within Trimtab.Electrical;
package Converters "Lossless power converters, each averaged over a switching period and switched"
  extends Icons.Package;

  model AveragedHBridge "An H-bridge whose output is (2 duty - 1) times the link voltage"
    extends Interfaces.HBridge;
    Signals.RealInput duty(unit = "1") "Duty of leg a, which saturates at 0 and 1; 0.5 gives no voltage"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
  equation
    high = min(max(duty, 0), 1);
  end AveragedHBridge;

  model SwitchedHBridge "An H-bridge whose output is plus or minus the link voltage"
    extends Interfaces.HBridge;
    Signals.BooleanInput gate "Puts a on the positive rail and b on the negative; false does the reverse"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
  equation
    high = if gate then 1 else 0;
  end SwitchedHBridge;

  model AveragedInverter "A two-level inverter whose legs give the mean of their switched voltage"
    extends Interfaces.Inverter;
    Signals.RealInput duty[phases](each unit = "1") "Duty of each leg, which saturates at 0 and 1"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
  equation
    high = {min(max(duty[k], 0), 1) for k in 1:phases};
  end AveragedInverter;

  model SwitchedInverter "A two-level inverter whose legs are each on one rail or the other"
    extends Interfaces.Inverter;
    Signals.BooleanInput gate[phases] "Puts a leg on the positive rail; false puts it on the negative"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
  equation
    high = {if gate[k] then 1 else 0 for k in 1:phases};
  end SwitchedInverter;

  model AveragedMatrixConverter "A matrix converter whose outputs are weighted means of its inputs"
    extends Interfaces.MatrixConverter;
    Signals.RealInput duty[outputs, inputs](each unit = "1")
      "Share of the time that each output spends on each input; a row sums to 1"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
  protected
    constant Real slack = 1e-6 "Allows for rounding in the duties";
  equation
    closed = duty;
    for k in 1:outputs loop
      assert(noEvent(min(duty[k, :]) > -slack and abs(sum(duty[k, :]) - 1) < slack),
        "The duties of each output must be at least 0 and sum to 1");
    end for;
  end AveragedMatrixConverter;

  model SwitchedMatrixConverter "A matrix converter that puts each output on one input"
    extends Interfaces.MatrixConverter;
    Signals.IntegerInput connection[outputs] "Number of the input that each output is on"
      annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}}, rotation = 90)));
  equation
    for k in 1:outputs loop
      closed[k, :] = {if connection[k] == line then 1 else 0 for line in 1:inputs};
      assert(connection[k] >= 1 and connection[k] <= inputs, "An output is connected to an input that does not exist");
    end for;
  end SwitchedMatrixConverter;

  block Sequencer "The peripheral that plays a list of switch states forwards and back in each period"
    extends Icons.Block;
    parameter Units.Time period(min = 0) = 2e-4 "Switching period";
    parameter Integer steps(min = 2) = 5 "Number of states in the list";
    parameter Integer outputs(min = 1) = 3 "Number of output lines of the converter";
    parameter Integer counts(min = 1) = 5000 "Ticks of the timer in half a period";
    Signals.RealInput dwell[steps](each unit = "1") "Share of the period for each state; the last takes what is left"
      annotation(__Trimtab_controller = "output", Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
    Signals.IntegerInput state[steps, outputs](each start = 1) "For each state, the input that each output is on"
      annotation(__Trimtab_controller = "output", Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
    Signals.IntegerOutput connection[outputs] "The state of the moment"
      annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  protected
    discrete Units.Time leave[steps - 1](each start = 0, each fixed = true) "When each state ends on the way out";
    discrete Units.Time resume[steps - 1](each start = 0, each fixed = true) "When each state begins on the way back";
    Integer ticks[steps - 1](each start = 0, each fixed = true) "Ticks from the start of the period to the end of each state";
    Integer list[steps, outputs](each start = 1, each fixed = true) "The states of this period";
    Integer step "Place in the list";
  equation
    when sample(0, period) then
      assert(min(dwell) * counts > -0.5 and (sum(dwell) - 1) * counts < 0.5,
        "The dwell times must be at least 0 and fit in the period");
      list = state;
      for k in 1:steps - 1 loop
        ticks[k] = integer(sum({if j <= k then dwell[j] else 0 for j in 1:steps}) * counts + 0.5);
        leave[k] = time + period * ticks[k] / (2 * counts);
        // A state with no ticks is never resumed, not even for a rounding error before the next period.
        resume[k] = time + period * (if ticks[k] > 0 then 1 - ticks[k] / (2 * counts) else 2);
      end for;
    end when;

    step = 1 + sum({if time >= leave[k] and time < resume[k] then 1 else 0 for k in 1:steps - 1});
    connection = list[step, :];
    annotation(Icon(graphics = {
      Line(points = {{-80, -50}, {-55, -50}, {-55, 0}, {-25, 0}, {-25, 50}, {25, 50}, {25, 0}, {55, 0}, {55, -50}, {80, -50}},
        color = {220, 110, 0})}));
  end Sequencer;
end Converters;
