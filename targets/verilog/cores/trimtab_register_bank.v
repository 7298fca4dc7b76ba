// Lets a stream of bytes, from trimtab_uart or trimtab_spi, step a model. A word has BYTES bytes
// and an address three, the highest first. Bytes that are no command are ignored.
//
//   "A" + i, word        writes input i. Once all inputs have been written, the model steps.
//   "a" + i              is answered with output i.
//   ">", address, word   writes to the model's access port, or from 800000 hex on to an input.
//   "<", address         is answered from the access port, or from 800000 hex on with an output.
//   "!"                  steps the model.
//   "?"                  draws its states at random.
//
// Each command waits until the model is ready.
`default_nettype none

module trimtab_register_bank #(
  // At least 1 of each.
  parameter INPUTS = 1,
  parameter OUTPUTS = 1,
  parameter BYTES = 2
) (
  input wire clock,
  input wire reset,
  input wire [7:0] received,
  input wire received_valid,
  output wire received_ready,
  output wire [7:0] answer,
  output wire answer_valid,
  input wire answer_ready,

  // The first of each is in the lowest bits.
  output reg [8*BYTES*INPUTS-1:0] inputs,
  input wire [8*BYTES*OUTPUTS-1:0] outputs,
  // High for one cycle, with the new inputs.
  output wire all_arrived,
  input wire ready,
  output wire step,
  output wire randomise,
  output wire [22:0] address,
  output wire write,
  output wire [8*BYTES-1:0] write_data,
  input wire [8*BYTES-1:0] read_data
);
  localparam WORD = 8 * BYTES;
  localparam [31:0] LAST_BYTE = BYTES - 1;
  localparam [2:0] COMMAND = 0, ADDRESS = 1, DATA = 2, ACT = 3, FETCH = 4, ANSWER = 5;
  localparam [1:0] READ = 0, WRITE = 1, STEP = 2, DRAW = 3;

  reg [2:0] state;
  reg [1:0] action;
  reg [3:0] bytes_left;
  reg [23:0] place;
  reg [WORD-1:0] word;

  wire is_upper = received >= "A" && received <= "Z";
  wire is_lower = received >= "a" && received <= "z";
  wire is_pin = place[23];
  wire acts = state == ACT && ready;
  wire [WORD+7:0] longer = {word, received};
  wire [INPUTS-1:0] is_written;

  assign received_ready = state <= DATA;
  assign answer = longer[WORD+:8];
  assign answer_valid = state == ANSWER;
  assign step = acts && action == STEP;
  assign randomise = acts && action == DRAW;
  assign address = place[22:0];
  assign write = acts && action == WRITE && !is_pin;
  assign write_data = word;

  genvar number;
  generate
    for (number = 0; number < INPUTS; number = number + 1) begin : each_input
      assign is_written[number] = acts && action == WRITE && is_pin && address == number;
      always @(posedge clock) begin
        if (reset) inputs[WORD*number+:WORD] <= {WORD{1'b0}};
        else if (is_written[number]) inputs[WORD*number+:WORD] <= word;
      end
    end
  endgenerate

  trimtab_arrivals #(.SOURCES(INPUTS)) arrivals (
    .clock(clock),
    .reset(reset),
    .delivers(is_written),
    .all_arrived(all_arrived)
  );

  function [WORD-1:0] output_at(input [22:0] wanted, input [WORD*OUTPUTS-1:0] all);
    integer at;
    begin
      output_at = {WORD{1'b0}};
      for (at = 0; at < OUTPUTS; at = at + 1)
        if (wanted == at[22:0]) output_at = all[WORD*at+:WORD];
    end
  endfunction

  always @(posedge clock) begin
    case (state)
      COMMAND: if (received_valid) begin
        place <= {1'b1, 18'd0, received[4:0] - 5'd1};
        bytes_left <= is_upper ? LAST_BYTE[3:0] : 4'd2;
        action <= is_upper || received == ">" ? WRITE
                : received == "!" ? STEP : received == "?" ? DRAW : READ;
        if (is_upper) state <= DATA;
        else if (received == ">" || received == "<") state <= ADDRESS;
        else if (is_lower || received == "!" || received == "?") state <= ACT;
      end
      ADDRESS: if (received_valid) begin
        place <= {place[15:0], received};
        bytes_left <= bytes_left == 0 ? LAST_BYTE[3:0] : bytes_left - 1'b1;
        if (bytes_left == 0) state <= action == WRITE ? DATA : ACT;
      end
      DATA: if (received_valid) begin
        word <= longer[WORD-1:0];
        bytes_left <= bytes_left - 1'b1;
        if (bytes_left == 0) state <= ACT;
      end
      ACT: if (ready) state <= action == READ ? FETCH : COMMAND;
      FETCH: begin
        word <= is_pin ? output_at(address, outputs) : read_data;
        bytes_left <= LAST_BYTE[3:0];
        state <= ANSWER;
      end
      default: if (answer_ready) begin
        word <= longer[WORD-1:0];
        bytes_left <= bytes_left - 1'b1;
        if (bytes_left == 0) state <= COMMAND;
      end
    endcase
    if (reset) state <= COMMAND;
  end
endmodule

`default_nettype wire
