// A test bench for @MODEL@. Each line of its script has a command, a place and a value:
//
//   input SLOT VALUE, write ADDRESS VALUE   give a value to an input, or to the access port.
//   output SLOT VALUE, read ADDRESS VALUE   expect one there.
//   step 0 FAULT                            starts it, waits, and expects this fault or 0.
//   saturated 0 VALUE                       expects that of the last step.
//   reset 0 0, randomise 0 0                raise that input for a cycle.
//
// +script=FILE chooses another script, and +waves=FILE writes a VCD file.
`default_nettype none

module @MODEL@_test;
  localparam WORD = 8 * @BYTES@;

  reg clock = 0, reset = 1, start = 0, randomise = 0, write = 0;
  reg [WORD*@INPUTS@-1:0] inputs = 0;
  reg [WORD-1:0] write_data = 0;
  reg [22:0] address = 0;
  wire ready, done, saturated;
  wire [WORD*@OUTPUTS@-1:0] outputs;
  wire [WORD-1:0] read_data;
  wire [31:0] fault, completed;

  @MODEL@_bus model (
    .clock(clock), .reset(reset), .start(start), .ready(ready), .done(done),
    .randomise(randomise), .inputs(inputs), .outputs(outputs),
    .saturated(saturated), .fault(fault), .completed(completed),
    .address(address), .write(write), .write_data(write_data), .read_data(read_data)
  );

  reg [8*256-1:0] path;
  reg [8*16-1:0] command;
  reg signed [63:0] value;
  integer script, place, steps = 0, cycles = 0, errors = 0;

  task tick;
    begin
      #1 clock = 1;
      #1 clock = 0;
    end
  endtask

  task settle;
    begin
      tick;
      {reset, randomise, write} = 0;
      #1 while (ready !== 1) tick;
    end
  endtask

  task check(input signed [63:0] seen);
    if (seen !== value) begin
      errors = errors + 1;
      $display("after %0d steps: %0s %0d is %0d and not %0d", steps, command, place, seen, value);
    end
  endtask

  task step;
    begin
      start = 1;
      tick;
      start = 0;
      for (cycles = 1; done !== 1; cycles = cycles + 1) tick;
      steps = steps + 1;
      check(fault);
    end
  endtask

  initial begin
    if ($value$plusargs("waves=%s", path)) begin
      $dumpfile(path);
      $dumpvars;
    end
    if (!$value$plusargs("script=%s", path)) path = "sim/script.txt";
    script = $fopen(path, "r");
    settle;

    while (errors < 10 && $fscanf(script, "%s %d %d", command, place, value) == 3) begin
      address = place;
      write_data = value;
      write = command == "write";
      reset = command == "reset";
      randomise = command == "randomise";
      case (command)
        "input": inputs[WORD*place+:WORD] = value;
        "output": check($signed(outputs[WORD*place+:WORD]));
        "saturated": check(saturated);
        "step": step;
        "write", "reset", "randomise": settle;
        "read": begin
          tick;
          check($signed(read_data));
        end
        default: check(64'bx);
      endcase
    end

    if (errors > 0 || steps == 0 || !$feof(script)) $display("FAILED");
    else $display("passed %0d steps, the last in %0d cycles", steps, cycles);
    $finish;
  end
endmodule

`default_nettype wire
