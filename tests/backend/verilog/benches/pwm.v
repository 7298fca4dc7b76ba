// The PWM generator into each kind of receiver.
module bench;
  `include "checks.vh"

  reg [4:0] duty = 0;
  reg slow_pwm = 0, slow_sync = 1;
  wire plain, centred, high, low, sync;
  wire [4:0] free_duty, synced_duty, edge_duty, slow_duty;
  wire slow_valid;
  integer wanted, highs, lows, both_off = 0, windows = 0;

  trimtab_pwm_generator #(20, 0, 0) at_start (clock, reset, duty, plain, , sync);
  trimtab_pwm_generator #(20, 0, 1) in_middle (clock, reset, duty, centred, , );
  trimtab_pwm_generator #(20, 3, 1) bridge (clock, reset, duty, high, low, );
  trimtab_pwm_receiver #(20, 0) free (clock, reset, centred, 1'b0, free_duty, );
  trimtab_pwm_receiver #(20, 1) synced (clock, reset, centred, sync, synced_duty, );
  trimtab_pwm_receiver #(20, 2) by_edge (clock, reset, plain, 1'b0, edge_duty, );
  trimtab_pwm_receiver #(20, 1) paused (clock, reset, slow_pwm, slow_sync, slow_duty, slow_valid);

  always @(posedge clock) begin
    if (!reset) check("both switches on", high && low, 0);
    both_off <= high === 1 || low === 1 ? 0 : both_off + 1;
    if (slow_valid) windows <= windows + 1;
  end
  always @(posedge high or posedge low) check("a short dead time", both_off < 3, 0);

  initial begin
    wake;
    for (wanted = 0; wanted <= 21; wanted = wanted + 1) begin
      duty = wanted;
      cycles(70);
      check("the free duty", free_duty, wanted > 20 ? 20 : wanted);
      check("the synchronised duty", synced_duty, wanted > 20 ? 20 : wanted);
      if (wanted > 0 && wanted < 20) check("the duty by its edge", edge_duty, wanted);

      {highs, lows} = 0;
      repeat (20) begin
        cycles(1);
        highs = highs + high;
        lows = lows + low;
      end
      check("the high time", highs, wanted >= 20 ? 20 : wanted > 3 ? wanted - 3 : 0);
      check("the low time", lows, wanted == 0 ? 20 : wanted < 17 ? 17 - wanted : 0);
    end

    duty = 8;
    cycles(40);
    @(negedge sync) repeat (6) @(negedge clock) check("the margin", centred, 0);
    cycles(1);
    check("the pulse after its margin", centred, 1);

    // What comes between a window and the next edge of sync does not count.
    {slow_sync, slow_pwm} = 2'b01;
    cycles(7);
    slow_pwm = 0;
    cycles(15);
    slow_pwm = 1;
    cycles(100);
    check("the duty of one window", slow_duty, 7);
    check("the windows", windows, 1);
    conclude;
  end
endmodule
