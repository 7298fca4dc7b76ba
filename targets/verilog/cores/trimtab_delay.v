// Gives back each value CYCLES cycles later. A long line is a ring in RAM, and a short one is a
// shift register.
`default_nettype none

module trimtab_delay #(
  parameter WIDTH = 16,
  // At least 2.
  parameter CYCLES = 2
) (
  input wire clock,
  input wire [WIDTH-1:0] value,
  output wire [WIDTH-1:0] delayed
);
  generate
    if (CYCLES >= 6 && WIDTH * CYCLES >= 160) begin : in_ram
      localparam BITS = $clog2(CYCLES);
      localparam [31:0] LAG = CYCLES - 1;

      (* no_rw_check *) reg [WIDTH-1:0] ring[0:(1<<BITS)-1];
      reg [WIDTH-1:0] oldest;
      // Any first value would do.
      reg [BITS-1:0] head = {BITS{1'b0}};
      wire [BITS-1:0] tail = head - LAG[BITS-1:0];

      always @(posedge clock) begin
        ring[head] <= value;
        oldest <= ring[tail];
        head <= head + 1'b1;
      end
      assign delayed = oldest;
    end else begin : in_registers
      reg [WIDTH*CYCLES-1:0] values;

      always @(posedge clock) values <= {values[WIDTH*(CYCLES-1)-1:0], value};
      assign delayed = values[WIDTH*CYCLES-1-:WIDTH];
    end
  endgenerate
endmodule

`default_nettype wire
