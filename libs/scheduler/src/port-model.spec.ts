import { switchCosts } from './port-model.js';

test("a load has the words of Vivado's partial for a 72-frame slot of the xc7z020", () => {
  // The partials of PYNQ's `prio` overlay are 151,605 bytes, of which the file header is 121.
  expect(switchCosts('icap', 72, 0).load * 400e6).toBeCloseTo(151_605 - 121, 3);
});

test("each state frame adds EPOCH's 62.2 µs to a save through PCAP", () => {
  const added = switchCosts('pcap', 400, 100).save - switchCosts('pcap', 400, 0).save;
  expect(added).toBeCloseTo(6.22e-3, 9);
});

test("the ports stand to each other as UG909's bandwidths do", () => {
  const [jtag, icap] = [switchCosts('jtag', 400, 40), switchCosts('icap', 400, 40)];
  for (const kind of ['load', 'save', 'clear']) {
    expect(jtag[kind] / icap[kind]).toBeCloseTo(3200 / 66, 6);
  }
});
