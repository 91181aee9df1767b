#pragma once

// The worst error of the present target's loops for codes, the band and the gate, as a share of
// what each may err by.
double conditioning_error();
