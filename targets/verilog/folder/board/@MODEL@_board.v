// @MODEL@ behind a serial port. trimtab_register_bank.v lists the commands.
`default_nettype none

module @MODEL@_board #(
  parameter CLOCK_HZ = 12000000,
  parameter BAUD = 115200,
  // With 0, it steps once all inputs have arrived. Otherwise it steps once in so many cycles:
  // @PERIOD_CYCLES@ is real time at 12 MHz.
  parameter [31:0] PERIOD = 0
) (
  input wire clock,
  input wire rx,
  output wire tx,
  output wire is_ready,
  output wire saturated,
  output wire failed,
  // A byte on the serial port was lost.
  output wire lost
);
  localparam INPUTS = @INPUTS@;
  localparam OUTPUTS = @OUTPUTS@;
  localparam BYTES = @BYTES@;

  // Block RAM needs a few microseconds after configuration.
  reg [8:0] waking = 9'd0;
  wire reset = !waking[8];
  always @(posedge clock) waking <= waking + {8'd0, reset};

  wire [7:0] received, answer;
  wire received_valid, received_ready, answer_valid, answer_ready;

  trimtab_uart #(.DIVISOR((CLOCK_HZ + BAUD / 2) / BAUD)) uart (
    .clock(clock), .reset(reset), .rx(rx), .tx(tx), .lost(lost),
    .received(received), .received_valid(received_valid), .received_ready(received_ready),
    .answer(answer), .answer_valid(answer_valid), .answer_ready(answer_ready)
  );

  wire [8*BYTES*INPUTS-1:0] inputs;
  wire [8*BYTES*OUTPUTS-1:0] outputs;
  wire [8*BYTES-1:0] write_data, read_data;
  wire [22:0] address;
  wire [31:0] fault, completed;
  wire all_arrived, step, randomise, write, done;

  reg [31:0] timer;
  reg start;
  wire ticks = PERIOD != 0 && timer == 0;

  always @(posedge clock) begin
    timer <= reset || ticks ? PERIOD - 32'd1 : timer - 32'd1;
    start <= !reset && (step || (PERIOD == 0 ? all_arrived : ticks) || (start && !is_ready));
  end

  trimtab_register_bank #(.INPUTS(INPUTS), .OUTPUTS(OUTPUTS), .BYTES(BYTES)) bank (
    .clock(clock), .reset(reset),
    .received(received), .received_valid(received_valid), .received_ready(received_ready),
    .answer(answer), .answer_valid(answer_valid), .answer_ready(answer_ready),
    .inputs(inputs), .outputs(outputs), .all_arrived(all_arrived),
    .ready(is_ready && !start && !all_arrived), .step(step), .randomise(randomise),
    .address(address), .write(write), .write_data(write_data), .read_data(read_data)
  );

  @MODEL@_bus model (
    .clock(clock), .reset(reset), .start(start), .ready(is_ready), .done(done),
    .randomise(randomise), .inputs(inputs), .outputs(outputs),
    .saturated(saturated), .fault(fault), .completed(completed),
    .address(address), .write(write), .write_data(write_data), .read_data(read_data)
  );

  assign failed = fault != 0;
  wire unused = &{1'b0, done, completed};
endmodule

`default_nettype wire
