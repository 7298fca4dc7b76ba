// The peripheral's end of SPI in mode 0, with the top bit first and the same two streams of bytes
// as trimtab_uart. `sck` may run at an eighth of the clock. With no answer waiting, it sends 0.
`default_nettype none

module trimtab_spi (
  input wire clock,
  input wire reset,
  input wire sck,
  input wire select_n,
  input wire mosi,
  output wire miso,
  output reg [7:0] received,
  // High for one cycle, as nothing can make the other end wait.
  output reg received_valid,
  input wire [7:0] answer,
  input wire answer_valid,
  output wire answer_ready
);
  // The first two of each guard against metastability.
  reg [2:0] sck_samples;
  reg [1:0] select_samples;
  reg [1:0] mosi_samples;
  reg [2:0] bits_done;
  reg [7:0] sending;
  reg is_loaded;

  wire is_selected = !select_samples[1];
  wire rises = is_selected && sck_samples[2:1] == 2'b01;
  wire ends = rises && bits_done == 3'd7;

  assign miso = sending[7];
  assign answer_ready = bits_done == 0 && !is_loaded && !rises;

  always @(posedge clock) begin
    sck_samples <= {sck_samples[1:0], sck};
    select_samples <= {select_samples[0], select_n};
    mosi_samples <= {mosi_samples[0], mosi};

    if (reset || !is_selected) bits_done <= 3'd0;
    else if (rises) bits_done <= bits_done + 1'b1;
    if (rises) received <= {received[6:0], mosi_samples[1]};
    received_valid <= !reset && ends;

    if (reset || ends || (!is_selected && bits_done != 0)) begin
      sending <= 8'd0;
      is_loaded <= 1'b0;
    end else if (rises) begin
      sending <= sending << 1;
    end else if (answer_ready && answer_valid) begin
      sending <= answer;
      is_loaded <= 1'b1;
    end
  end
endmodule

`default_nettype wire
