// A serial port with 8 data bits, no parity and one stop bit. A byte moves on either side in a
// cycle in which both its `valid` and its `ready` are high. Up to 255 that have come in can wait.
`default_nettype none

module trimtab_uart #(
  // The cycles in a bit: at least 4.
  parameter DIVISOR = 104
) (
  input wire clock,
  input wire reset,
  input wire rx,
  output wire tx,
  output reg [7:0] received,
  output reg received_valid,
  input wire received_ready,
  input wire [7:0] answer,
  input wire answer_valid,
  output wire answer_ready,
  // A byte had no stop bit, or found no room. Only a reset clears it.
  output reg lost
);
  localparam BITS = $clog2(DIVISOR);
  localparam [31:0] WHOLE = DIVISOR - 1;
  localparam [31:0] HALF = DIVISOR / 2 - 1;

  reg [2:0] rx_samples;
  reg [BITS-1:0] rx_wait;
  // How many bits are still to come, with the start and stop bits.
  reg [3:0] rx_left;
  reg [7:0] rx_bits;

  wire rx_middle = rx_left != 0 && rx_wait == 0;
  wire rx_ends = rx_middle && rx_left == 4'd1;

  always @(posedge clock) begin
    rx_samples <= {rx_samples[1:0], rx};
    rx_wait <= rx_left == 0 ? HALF[BITS-1:0] : rx_middle ? WHOLE[BITS-1:0] : rx_wait - 1'b1;
    if (rx_middle) rx_bits <= {rx_samples[1], rx_bits[7:1]};

    // A start bit that is over by its middle was a glitch.
    if (reset || (rx_middle && rx_left == 4'd10 && rx_samples[1])) rx_left <= 4'd0;
    else if (rx_middle) rx_left <= rx_left - 1'b1;
    else if (rx_left == 0 && rx_samples[2:1] == 2'b10) rx_left <= 4'd10;
  end

  (* no_rw_check *) reg [7:0] waiting[0:255];
  reg [7:0] head;
  reg [7:0] tail;

  wire keeps = rx_ends && rx_samples[1] && head + 8'd1 != tail;
  wire hands_on = !received_valid && head != tail;

  always @(posedge clock) begin
    if (keeps) waiting[head] <= rx_bits;
    if (hands_on) received <= waiting[tail];
    head <= reset ? 8'd0 : head + {7'd0, keeps};
    tail <= reset ? 8'd0 : tail + {7'd0, hands_on};
    received_valid <= !reset && (hands_on || (received_valid && !received_ready));
    lost <= !reset && (lost || (rx_ends && !keeps));
  end

  reg [BITS-1:0] tx_wait;
  reg [3:0] tx_left;
  // Inverted, so that the line idles from power-up on.
  reg [8:0] tx_bits;

  assign tx = !tx_bits[0];
  assign answer_ready = tx_left == 0;

  always @(posedge clock) begin
    tx_wait <= answer_ready || tx_wait == 0 ? WHOLE[BITS-1:0] : tx_wait - 1'b1;
    if (reset) begin
      tx_left <= 4'd0;
      tx_bits <= 9'd0;
    end else if (answer_ready && answer_valid) begin
      tx_left <= 4'd10;
      tx_bits <= {~answer, 1'b1};
    end else if (!answer_ready && tx_wait == 0) begin
      tx_left <= tx_left - 1'b1;
      tx_bits <= tx_bits >> 1;
    end
  end
endmodule

`default_nettype wire
