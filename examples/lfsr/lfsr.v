// A 32-bit Galois LFSR for x^32 + x^22 + x^2 + x + 1, one step a cycle.
//
//   0x10  how many steps to take
//   0x18  seed (zero stays zero)
//   0x20  the register after the last step
//   0x24  how many of the bits shifted out were ones
module lfsr (
    input         ap_clk,
    input         ap_rst_n,
    input  [ 5:0] s_axi_control_awaddr,
    input         s_axi_control_awvalid,
    output        s_axi_control_awready,
    input  [31:0] s_axi_control_wdata,
    input         s_axi_control_wvalid,
    output        s_axi_control_wready,
    output [ 1:0] s_axi_control_bresp,
    output        s_axi_control_bvalid,
    input         s_axi_control_bready,
    input  [ 5:0] s_axi_control_araddr,
    input         s_axi_control_arvalid,
    output        s_axi_control_arready,
    output [31:0] s_axi_control_rdata,
    output [ 1:0] s_axi_control_rresp,
    output        s_axi_control_rvalid,
    input         s_axi_control_rready
);
  wire start, finish;
  wire [31:0] count, seed, result;
  wire [2:0] result_index;

  control_port control (
      ap_clk, ap_rst_n,
      s_axi_control_awaddr, s_axi_control_awvalid, s_axi_control_awready,
      s_axi_control_wdata, s_axi_control_wvalid, s_axi_control_wready,
      s_axi_control_bresp, s_axi_control_bvalid, s_axi_control_bready,
      s_axi_control_araddr, s_axi_control_arvalid, s_axi_control_arready,
      s_axi_control_rdata, s_axi_control_rresp, s_axi_control_rvalid, s_axi_control_rready,
      start, finish, count, seed, result_index, result
  );

  localparam [31:0] TAPS = 32'h80200003;

  reg running;
  reg [31:0] steps_left, value, ones;

  assign finish = running && steps_left == 0;
  assign result = result_index == 0 ? value : result_index == 1 ? ones : 0;

  always @(posedge ap_clk)
    if (!ap_rst_n) running <= 0;
    else if (start) begin
      running <= 1;
      steps_left <= count;
      value <= seed;
      ones <= 0;
    end else if (finish) running <= 0;
    else if (running) begin
      steps_left <= steps_left - 1;
      value <= (value >> 1) ^ (value[0] ? TAPS : 0);
      ones <= ones + value[0];
    end
endmodule
