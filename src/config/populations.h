/* The names and sizes of a job's populations. */
#pragma once

#include "config/job.h"

/* Fills in job->populations and job->primitives. A job that lists none has one, named "cells". */
HebbStatus hebb_populations_read(HebbJob *job);
