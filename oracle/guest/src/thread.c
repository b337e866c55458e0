/* There is one thread, so the first value of a thread-local variable can serve as its only copy. */

void *__tls_get_addr(void *const *description) {
    return *description;
}
