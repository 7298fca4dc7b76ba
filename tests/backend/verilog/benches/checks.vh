// What each bench has: a clock, a reset, and a way to fail.
reg clock = 0;
reg reset = 1;
integer failures = 0;

always #5 clock = !clock;

task cycles(input integer count);
  repeat (count) @(negedge clock);
endtask

task wake;
  begin
    cycles(4);
    reset = 0;
  end
endtask

task check(input [8*40-1:0] what, input integer seen, input integer wanted);
  if (seen !== wanted) begin
    failures = failures + 1;
    $display("%0s is %0d and not %0d at %0t", what, seen, wanted, $time);
  end
endtask

task conclude;
  begin
    if (failures == 0) $display("passed");
    $finish;
  end
endtask
