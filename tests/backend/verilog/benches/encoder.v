// The encoder emulator into the quadrature counter.
module bench;
  `include "checks.vh"

  reg load = 0, glitch = 0;
  reg [7:0] target = 0;
  wire [7:0] count;
  wire a, b, index, overspeed, missed;
  integer edges = 0, turns = 0, last_edge = 0, shortest, longest, round, seed = 1;

  trimtab_encoder_emulator #(8, 100, 40) emulator (clock, reset, load, target, a, b, index, overspeed);
  trimtab_quadrature_counter #(8) counter (clock, reset, a ^ glitch, b ^ glitch, count, missed);

  always @(a or b) begin
    if (($time - last_edge) / 10 < shortest) shortest = ($time - last_edge) / 10;
    if (($time - last_edge) / 10 > longest) longest = ($time - last_edge) / 10;
    last_edge = $time;
    edges = edges + 1;
  end
  always @(posedge index) turns = turns + 1;

  task move(input integer by, input integer duration);
    begin
      target = target + by;
      load = 1;
      cycles(1);
      load = 0;
      cycles(duration - 1);
    end
  endtask

  initial begin
    wake;
    move(1, 110);
    check("a and b after one edge", {a, b}, 2'b10);

    // 30 edges in 100 cycles are 3 or 4 cycles apart, across the loads too.
    move(30, 100);
    {shortest, longest} = {32'd1000, 32'd0};
    repeat (10) move(30, 100);
    cycles(10);
    check("the shortest gap", shortest, 3);
    check("the longest gap", longest, 4);
    check("the count", count, 331 % 256);
    check("the index pulses", turns, 1 + 331 / 40);

    for (round = 0; round < 200; round = round + 1) move($random(seed) % 30, 70 + {$random(seed)} % 60);
    move(0, 110);
    check("the count after early and late loads", count, target);
    check("overspeed", overspeed, 0);

    move(-120, 100);
    check("overspeed", overspeed, 1);
    move(0, 110);
    check("the count after overspeed", count, target);
    check("missed", missed, 0);

    glitch = 1;
    cycles(5);
    check("missed after a double edge", missed, 1);
    conclude;
  end
endmodule
