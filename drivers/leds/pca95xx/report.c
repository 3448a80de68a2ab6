// SPDX-License-Identifier: GPL-2.0-only
/* What the driver refused or ignored in a chip's configuration. It outlasts the kernel's log. */

#include "report.h"

/* Only marks a device resource as a report. */
static void pca95xx_report_release(struct device *dev, void *text)
{
}

/* Log one line, given without its newline, and keep it until unbind if memory allows. */
void pca95xx_report(struct device *dev, const char *fmt, ...)
{
	va_list args;
	struct va_format vaf = { .fmt = fmt, .va = &args };
	size_t size;
	char *text;

	va_start(args, fmt);
	dev_warn(dev, "%pV\n", &vaf);

	size = snprintf(NULL, 0, "%pV", &vaf) + 1;
	text = devres_alloc(pca95xx_report_release, size, GFP_KERNEL);
	if (text) {
		snprintf(text, size, "%pV", &vaf);
		devres_add(dev, text);
	}
	va_end(args);
}

/* The newest comes first. @fn must not sleep. */
void pca95xx_for_each_report(struct device *dev,
			     void (*fn)(struct device *dev, void *text, void *data), void *data)
{
	devres_for_each_res(dev, pca95xx_report_release, NULL, NULL, fn, data);
}
