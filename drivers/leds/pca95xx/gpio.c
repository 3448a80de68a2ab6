// SPDX-License-Identifier: GPL-2.0-only
/* Spare pins as open-drain lines: 0 sinks, while 1 and input are both Hi-Z. */

#include <linux/gpio/driver.h>

#include "compat.h"
#include "pca95xx.h"

/*
 * struct pca95xx_gpio - one chip's lines
 * @irq: its edge events, or NULL
 * @outputs: the direction, which the chip does not know
 * @fresh: the lines that have been given no direction since they were requested
 * @orphans: those whose consumers were unbound because the chip is
 * @added: the hogs have been set
 */
struct pca95xx_gpio {
	struct gpio_chip gc;
	struct pca95xx *chip;
	struct pca95xx_irq *irq;
	unsigned long outputs;
	unsigned long fresh;
	unsigned long orphans;
	bool added;
};

static int pca95xx_gpio_request(struct gpio_chip *gc, unsigned int offset)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(gc);

	set_bit(offset, &gpio->fresh);
	if (gpio->chip->led_pins & BIT(offset))
		return -EBUSY;

	return IS_ENABLED(CONFIG_OF_GPIO) ? pca95xx_link_consumer(gc->parent, offset) : 0;
}

static void pca95xx_gpio_free(struct gpio_chip *gc, unsigned int offset)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(gc);

	if (READ_ONCE(gc->parent->links.status) == DL_DEV_UNBINDING)
		set_bit(offset, &gpio->orphans);
}

static void pca95xx_gpio_defer_orphans(void *data)
{
	struct pca95xx_gpio *gpio = data;
	unsigned int pin;

	for_each_set_bit(pin, &gpio->orphans, PCA95XX_MAX_PINS)
		if (IS_ENABLED(CONFIG_OF_GPIO))
			pca95xx_defer_consumer(gpio->chip->dev, pin);
}

static int pca95xx_gpio_get_direction(struct gpio_chip *gc, unsigned int offset)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(gc);

	return test_bit(offset, &gpio->outputs) ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

/*
 * gpiolib sets an open-drain or open-source line by changing its direction, and
 * whether it drops the error depends on the call and on the stable release. It
 * passes on that of a line's first direction, but a hog's would cost the gpiochip.
 */
static int pca95xx_gpio_direction(struct gpio_chip *gc, unsigned int offset, bool output,
				  bool high)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(gc);
	bool sets = !test_and_clear_bit(offset, &gpio->fresh) &&
		    (gpiochip_line_is_open_drain(gc, offset) ||
		     gpiochip_line_is_open_source(gc, offset));
	int ret;

	ret = pca95xx_engine_drive(gpio->chip->engine, BIT(offset), high ? BIT(offset) : 0,
				   sets || !gpio->added);
	if (!ret)
		assign_bit(offset, &gpio->outputs, output);

	return ret;
}

static int pca95xx_gpio_direction_input(struct gpio_chip *gc, unsigned int offset)
{
	return pca95xx_gpio_direction(gc, offset, false, true);
}

static int pca95xx_gpio_direction_output(struct gpio_chip *gc, unsigned int offset, int value)
{
	return pca95xx_gpio_direction(gc, offset, true, value);
}

static int pca95xx_gpio_get_multiple(struct gpio_chip *gc, unsigned long *mask, unsigned long *bits)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(gc);
	unsigned long high;
	int ret;

	if (IS_ENABLED(CONFIG_GPIOLIB_IRQCHIP) && gpio->irq)
		ret = pca95xx_irq_read(gpio->irq, *mask, &high);
	else
		ret = pca95xx_engine_sense(gpio->chip->engine, *mask, &high, false);
	if (!ret)
		bitmap_replace(bits, bits, &high, mask, gc->ngpio);

	return ret;
}

static int pca95xx_gpio_get(struct gpio_chip *gc, unsigned int offset)
{
	unsigned long mask = BIT(offset), bits = 0;

	return pca95xx_gpio_get_multiple(gc, &mask, &bits) ?: !!bits;
}

/* A caller that cannot be told of a failure counts on the write. */
static PCA95XX_SET_RESULT pca95xx_gpio_set_multiple(struct gpio_chip *gc, unsigned long *mask,
						    unsigned long *bits)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(gc);

	return (PCA95XX_SET_RESULT)pca95xx_engine_drive(gpio->chip->engine, *mask, *bits,
							!PCA95XX_SET_CAN_FAIL);
}

static PCA95XX_SET_RESULT pca95xx_gpio_set(struct gpio_chip *gc, unsigned int offset, int value)
{
	unsigned long mask = BIT(offset), bits = value ? mask : 0;

	return pca95xx_gpio_set_multiple(gc, &mask, &bits);
}

/* gpiolib lets gpio-line-names override these. */
static int pca95xx_gpio_name_lines(struct gpio_chip *gc, const struct pca95xx_board *board)
{
	const char **names = NULL;
	int ret;

	for (unsigned int i = 0; i < gc->ngpio; i++) {
		const struct pca95xx_node *node = &board->node[i];

		if (node->type != PCA95XX_NODE_GPIO || !node->name)
			continue;

		if (!names)
			names = devm_kcalloc(gc->parent, gc->ngpio, sizeof(*names), GFP_KERNEL);
		if (!names)
			return -ENOMEM;
		names[i] = node->name;
	}

	ret = names ? pca95xx_set_line_names(gc, names) : 0;
	if (ret != -EEXIST)
		return ret;

	pca95xx_report(gc->parent, "ignoring the labels of lines: there is gpio-line-names");

	return 0;
}

int pca95xx_gpio_register(struct pca95xx *chip, const struct pca95xx_board *board)
{
	struct pca95xx_gpio *gpio;
	struct gpio_chip *gc;
	int ret;

	/* A dimmer has no gpiochip unless asked, so that boards keep their numbering. */
	if (chip->part->dimmer && !board->lines) {
		if (IS_ENABLED(CONFIG_OF_GPIO))
			pca95xx_walk_hogs(chip, false, NULL);
		return 0;
	}

	gpio = devm_kzalloc(chip->dev, sizeof(*gpio), GFP_KERNEL);
	if (!gpio)
		return -ENOMEM;

	gpio->chip = chip;
	gpio->outputs = chip->led_pins;
	for (unsigned int pin = 0; pin < chip->part->pins; pin++)
		if (pca95xx_engine_wish(chip->engine, BIT(pin)).duty != PCA95XX_OFF)
			gpio->outputs |= BIT(pin);

	gc = &gpio->gc;
	gc->label = chip->part->dimmer ? "gpio-pca9532" : "gpio-pca955x";
	gc->parent = chip->dev;
	gc->owner = THIS_MODULE;
	gc->base = board->gpio_base > 0 ? board->gpio_base : -1;
	gc->ngpio = chip->part->pins;
	gc->can_sleep = true;
	gc->request = pca95xx_gpio_request;
	gc->free = pca95xx_gpio_free;
	gc->get_direction = pca95xx_gpio_get_direction;
	gc->direction_input = pca95xx_gpio_direction_input;
	gc->direction_output = pca95xx_gpio_direction_output;
	gc->get = pca95xx_gpio_get;
	gc->get_multiple = pca95xx_gpio_get_multiple;
	gc->set = pca95xx_gpio_set;
	gc->set_multiple = pca95xx_gpio_set_multiple;

	if (IS_ENABLED(CONFIG_GPIOLIB_IRQCHIP) && chip->led_pins != pca95xx_all_pins(chip->part)) {
		gpio->irq = pca95xx_irq_create(chip, gc);
		if (!gpio->irq)
			return -ENOMEM;
	}

	ret = devm_add_action(chip->dev, pca95xx_gpio_defer_orphans, gpio) ?:
	      pca95xx_gpio_name_lines(gc, board);
	if (ret)
		return ret;

	ret = IS_ENABLED(CONFIG_OF_GPIO) ? pca95xx_add_with_hogs(chip, gc, gpio) :
					   devm_gpiochip_add_data(chip->dev, gc, gpio);
	pca95xx_forget_line_names(gc);
	if (ret == -ENOMEM || ret == -EPROBE_DEFER)
		return ret;
	if (ret) {
		/* A base that is taken need not cost the LEDs. */
		pca95xx_report(chip->dev, "no lines: gpiolib refuses them, error %d", ret);
		return 0;
	}

	gpio->added = true;
	if (!IS_ENABLED(CONFIG_GPIOLIB_IRQCHIP) || !gpio->irq)
		return 0;

	/* The poll has to end before the gpiochip goes. */
	return devm_add_action_or_reset(chip->dev, pca95xx_irq_close, gpio->irq);
}
