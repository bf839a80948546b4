// The AXI4-Lite front end that the examples share, with registers laid out as Vitis HLS does:
//
//   0x00         control: write bit 0 to start; read bit 0 busy, bit 1 done, bit 2 idle
//   0x10         count: how much work to do
//   0x18         seed
//   0x20 - 0x3c  results: the circuit answers result_index with result
//
// Done stays set until the next start. A start while the circuit is busy is ignored.
module control_port (
    input clk,
    input rst_n,

    input      [ 5:0] awaddr,
    input             awvalid,
    output            awready,
    input      [31:0] wdata,
    input             wvalid,
    output            wready,
    output     [ 1:0] bresp,
    output reg        bvalid,
    input             bready,
    input      [ 5:0] araddr,
    input             arvalid,
    output            arready,
    output reg [31:0] rdata,
    output     [ 1:0] rresp,
    output reg        rvalid,
    input             rready,

    output reg        start,   // high for one cycle
    input             finish,  // the circuit raises it for one cycle
    output reg [31:0] count,
    output reg [31:0] seed,
    output     [ 2:0] result_index,
    input      [31:0] result
);
  localparam [5:0] CONTROL = 6'h00, COUNT = 6'h10, SEED = 6'h18;
  localparam [1:0] OKAY = 2'b00;

  reg busy, done;

  // AXI lets a slave wait for both address and data, which saves holding either.
  wire writing = awvalid && wvalid && !bvalid;
  wire reading = arvalid && !rvalid;
  wire starting = writing && awaddr == CONTROL && wdata[0] && !busy;

  assign awready = writing;
  assign wready = writing;
  assign bresp = OKAY;
  assign arready = reading;
  assign rresp = OKAY;
  assign result_index = araddr[4:2];

  always @(posedge clk)
    if (!rst_n) begin
      {bvalid, rvalid, start, busy, done} <= 0;
      count <= 0;
      seed <= 0;
    end else begin
      bvalid <= writing || (bvalid && !bready);
      rvalid <= reading || (rvalid && !rready);
      start <= starting;
      if (starting) {busy, done} <= 2'b10;
      else if (finish) {busy, done} <= 2'b01;
      if (writing && awaddr == COUNT) count <= wdata;
      if (writing && awaddr == SEED) seed <= wdata;
    end

  always @(posedge clk)
    if (reading) begin
      if (araddr[5]) rdata <= result;
      else if (araddr == CONTROL) rdata <= {29'b0, !busy, done, busy};
      else if (araddr == COUNT) rdata <= count;
      else if (araddr == SEED) rdata <= seed;
      else rdata <= 0;
    end
endmodule
