/* A QEMU plugin that counts the instructions of a single-threaded program, by adding up the lengths
 * of the translated blocks that it enters. A block is left early only by a fault.
 *
 * Debian does not ship QEMU's plugin header, so the few functions used are declared here.
 * INTERFACE_VERSION and REPORT, the file that receives the count, are defined on the command line. */
#include <inttypes.h>
#include <stdio.h>

struct block;
enum register_use { NO_REGISTERS };

void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t plugin, void (*)(uint64_t, struct block *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct block *, void (*)(unsigned, void *), enum register_use, void *);
void qemu_plugin_register_atexit_cb(uint64_t plugin, void (*)(uint64_t, void *), void *);
size_t qemu_plugin_tb_n_insns(const struct block *);

int qemu_plugin_version = INTERFACE_VERSION;

static uint64_t instructions;

static void on_entry(unsigned processor, void *length) {
    instructions += (uintptr_t)length;
}

static void on_translation(uint64_t plugin, struct block *block) {
    void *length = (void *)(uintptr_t)qemu_plugin_tb_n_insns(block);
    qemu_plugin_register_vcpu_tb_exec_cb(block, on_entry, NO_REGISTERS, length);
}

static void on_finish(uint64_t plugin, void *unused) {
    FILE *report = fopen(REPORT, "w");
    if (report) {
        fprintf(report, "%" PRIu64 "\n", instructions);
        fclose(report);
    }
}

int qemu_plugin_install(uint64_t plugin, const void *information, int argc, char **argv) {
    qemu_plugin_register_vcpu_tb_trans_cb(plugin, on_translation);
    qemu_plugin_register_atexit_cb(plugin, on_finish, NULL);
    return 0;
}
