/* In a small network one thread does all the work before another wakes, and no race can show. So under
 * ThreadSanitizer the linker sends each call for work through here. */
#include <unistd.h>

#include "parallel/work_queue.h"

bool __real_hebb_work_queue_take(const HebbWorkQueue *queue, HebbWorkCursor *cursor);
bool __wrap_hebb_work_queue_take(const HebbWorkQueue *queue, HebbWorkCursor *cursor);

bool __wrap_hebb_work_queue_take(const HebbWorkQueue *queue, HebbWorkCursor *cursor) {
    usleep(100);
    return __real_hebb_work_queue_take(queue, cursor);
}
