// The check of the peak reducer.
#pragma once

// Runs it on the present target, prints a line and returns whether all was well. Each call's
// samples must equal those of the first call, to the bit.
bool reducer_is_sound();
