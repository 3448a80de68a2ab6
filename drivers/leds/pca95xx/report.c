// SPDX-License-Identifier: GPL-2.0-only
/* What the driver refused or ignored in a chip's configuration. It outlasts the kernel's log. */

#include "report.h"

/* Drivers cannot walk their resources, but they can find the newest of a kind. */
struct pca95xx_report {
	struct pca95xx_report *older;
	char text[];
};

/* Only marks a device resource as a report. */
static void pca95xx_report_release(struct device *dev, void *report)
{
}

/* Log one line, given without its newline, and keep it until unbind if memory allows. */
void pca95xx_report(struct device *dev, const char *fmt, ...)
{
	va_list args;
	struct va_format vaf = { .fmt = fmt, .va = &args };
	struct pca95xx_report *report;
	size_t size;

	va_start(args, fmt);
	dev_warn(dev, "%pV\n", &vaf);

	size = snprintf(NULL, 0, "%pV", &vaf) + 1;
	report = devres_alloc(pca95xx_report_release, struct_size(report, text, size), GFP_KERNEL);
	if (report) {
		snprintf(report->text, size, "%pV", &vaf);
		report->older = devres_find(dev, pca95xx_report_release, NULL, NULL);
		devres_add(dev, report);
	}
	va_end(args);
}

/* The newest comes first. */
void pca95xx_for_each_report(struct device *dev,
			     void (*fn)(struct device *dev, void *text, void *data), void *data)
{
	struct pca95xx_report *report = devres_find(dev, pca95xx_report_release, NULL, NULL);

	for (; report; report = report->older)
		fn(dev, report->text, data);
}
