/* Units of time, as files spell them. */
#pragma once

/* The milliseconds in one such unit; 0 if the word is none. */
double hebb_time_unit(const char *word);
