/* What the web cell adds to HebbSums.fired. */
#pragma once

enum { HEBB_WEB_STILL_ACTIVE /* the cells that are active on both this step and the one before */ };
