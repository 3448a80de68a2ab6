# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/leds/nxp,pca95xx.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: NXP PCA955x LED blinkers and PCA953x LED dimmers

maintainers:
  - The leds-pca95xx project <leds-pca95xx@example.invalid>

description:
  I2C chips with 2 to 16 open-drain pins and two PWM generators that the pins
  share. An LED is lit while its pin sinks current, unless it is active-high. A
  pin that has no LED can be a GPIO line, whose offset is the number of the pin.

properties:
  compatible:
    enum:
      - ibm,pca9552
      - nxp,pca9530
      - nxp,pca9531
      - nxp,pca9532
      - nxp,pca9533
      - nxp,pca9550
      - nxp,pca9551
      - nxp,pca9552
      - nxp,pca9553

  reg:
    maxItems: 1

  "#address-cells":
    const: 1

  "#size-cells":
    const: 0

  gpio-controller: true

  "#gpio-cells":
    const: 2

  gpio-line-names:
    minItems: 1
    maxItems: 16

  reset-gpios:
    description: The active-low RESET pin. Several chips may share one line.
    maxItems: 1

  vdd-supply: true

  nxp,base-period-us:
    description:
      The period of a generator whose prescaler is 0, if it is not the
      datasheet's. The oscillator is untrimmed, and the PCA9550 of 2003 has a
      period of 26316 us.

  nxp,blink-in-step:
    description:
      The LEDs must blink in step with those of other chips that have this
      property. The chips' oscillators drift apart, so the host times the blinks.
    type: boolean

  nxp,exact-labels:
    description:
      An LED's name is its label as written. Otherwise a blinker's LEDs get
      "pca955x:" in front of theirs.
    type: boolean

  nxp,psc:
    description: Prescalers of a dimmer's generators. It has no effect.
    $ref: /schemas/types.yaml#/definitions/uint8-array
    minItems: 2
    maxItems: 2
    deprecated: true

  nxp,pwm:
    description: Duty cycles of a dimmer's generators. It has no effect.
    $ref: /schemas/types.yaml#/definitions/uint8-array
    minItems: 2
    maxItems: 2
    deprecated: true

patternProperties:
  "^(led|gpio)@[0-9a-f]$":
    description: One pin.
    type: object
    $ref: "#/$defs/led"
    unevaluatedProperties: false

    properties:
      reg:
        description: The number of the pin.
        items:
          - maximum: 15

      type:
        description:
          0 if the pin is unused, 1 for an LED, 2 for a GPIO line. On a dimmer,
          3 is a GPIO line too.
        $ref: /schemas/types.yaml#/definitions/uint32
        enum: [0, 1, 2, 3]
        default: 1

      label:
        description:
          The name of the LED or of the line. An empty one stands for a name
          made of the part, the bus, the address and the pin.

    required:
      - reg

  "^multi-led@[0-9a-f]$":
    description: Pins that drive the colors of one LED.
    type: object
    allOf:
      - $ref: leds-class-multicolor.yaml#
      - $ref: "#/$defs/led"
    unevaluatedProperties: false

    properties:
      reg:
        description: The lowest of its pins.
        items:
          - maximum: 15

      "#address-cells":
        const: 1

      "#size-cells":
        const: 0

    patternProperties:
      "^led@[0-9a-f]$":
        type: object
        $ref: "#/$defs/polarity"
        additionalProperties: false

        properties:
          reg:
            description: The number of the pin.
            items:
              - maximum: 15

          color: true

          active-high: true

          active-low: true

          default-intensity:
            description: This color's share of the brightness at first.
            $ref: /schemas/types.yaml#/definitions/uint32
            maximum: 255
            default: 0

        required:
          - reg
          - color

    required:
      - reg
      - "#address-cells"
      - "#size-cells"

  "^led-[0-9a-z]+$":
    description:
      The older form of a dimmer's pin. It has no reg, and stands for the pin
      whose number is its position among the enabled children, hogs aside. It
      does not suit an overlay, whose nodes may be applied in another order.
    type: object
    $ref: "#/$defs/led"
    unevaluatedProperties: false

    properties:
      type:
        description: 0 if the pin is unused, 1 for an LED, 3 for a GPIO line.
        $ref: /schemas/types.yaml#/definitions/uint32
        enum: [0, 1, 3]
        default: 0

  "-hog(-[0-9]+)?$":
    type: object
    required:
      - gpio-hog

required:
  - compatible
  - reg

$defs:
  polarity:
    $ref: common.yaml#

    properties:
      active-high:
        description:
          The load is on while the pin is released, as behind an inverting
          transistor. So it is on from power-up until software turns it off. On
          a multi-led node, this holds for every color that is not active-low.
        type: boolean

      active-low:
        description: The load is on while the pin sinks current, the default.
        type: boolean

    if:
      required:
        - active-high
    then:
      properties:
        active-low: false
        inactive-high-impedance: false

  led:
    $ref: "#/$defs/polarity"

    properties:
      max-brightness:
        description: The highest duty cycle that the LED can bear, in 255ths.
        minimum: 1
        maximum: 255

      default-brightness:
        description: The duty cycle at first if default-state is on, in 255ths.
        $ref: /schemas/types.yaml#/definitions/uint32
        maximum: 255

      retain-state-suspended:
        description: The LED stays as it is while the system is suspended.
        type: boolean

      nxp,no-dimming:
        description:
          The load, such as a fault LED or a relay, is not dimmed with the rest
          of the panel.
        type: boolean

      nxp,default-delay-on-ms:
        description:
          The lit time of the blink if linux,default-trigger is timer. A blink
          that default-state keeps has its own.
        default: 500

      nxp,default-delay-off-ms:
        description: The dark time of that blink.
        default: 500

      # The chips set no current and have no flash, and reg names the pin.
      flash-max-microamp: false
      flash-max-timeout-us: false
      led-max-microamp: false
      led-sources: false

      # It belongs to one color of a multi-led node.
      default-intensity: false

allOf:
  - if:
      properties:
        compatible:
          contains:
            enum:
              - nxp,pca9530
              - nxp,pca9531
              - nxp,pca9532
              - nxp,pca9533
    then:
      properties:
        nxp,base-period-us:
          minimum: 3289
          maximum: 13157
          default: 6579
    else:
      properties:
        nxp,psc: false
        nxp,pwm: false
      patternProperties:
        "^led-[0-9a-z]+$": false
        "^(led|gpio)@[0-9a-f]$":
          properties:
            type:
              maximum: 2

  - if:
      properties:
        compatible:
          contains:
            enum:
              - ibm,pca9552
              - nxp,pca9550
              - nxp,pca9552
              - nxp,pca9553
    then:
      properties:
        nxp,base-period-us:
          minimum: 11363
          maximum: 45454
          default: 22727

  - if:
      properties:
        compatible:
          contains:
            const: nxp,pca9551
    then:
      properties:
        nxp,base-period-us:
          minimum: 13157
          maximum: 52631
          default: 26316

  - if:
      properties:
        compatible:
          contains:
            enum:
              - nxp,pca9530
              - nxp,pca9550
    then:
      properties:
        gpio-line-names:
          minItems: 1
          maxItems: 2
      patternProperties:
        "@[0-9a-f]$":
          properties:
            reg:
              items:
                - maximum: 1
          patternProperties:
            "^led@[0-9a-f]$":
              properties:
                reg:
                  items:
                    - maximum: 1

  - if:
      properties:
        compatible:
          contains:
            enum:
              - nxp,pca9533
              - nxp,pca9553
    then:
      properties:
        gpio-line-names:
          minItems: 1
          maxItems: 4
        reset-gpios: false
      patternProperties:
        "@[0-9a-f]$":
          properties:
            reg:
              items:
                - maximum: 3
          patternProperties:
            "^led@[0-9a-f]$":
              properties:
                reg:
                  items:
                    - maximum: 3

  - if:
      properties:
        compatible:
          contains:
            enum:
              - nxp,pca9531
              - nxp,pca9551
    then:
      properties:
        gpio-line-names:
          minItems: 1
          maxItems: 8
      patternProperties:
        "@[0-9a-f]$":
          properties:
            reg:
              items:
                - maximum: 7
          patternProperties:
            "^led@[0-9a-f]$":
              properties:
                reg:
                  items:
                    - maximum: 7

additionalProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/leds/common.h>
    #include <dt-bindings/leds/leds-pca955x.h>

    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        led-controller@60 {
            compatible = "nxp,pca9551";
            reg = <0x60>;
            #address-cells = <1>;
            #size-cells = <0>;
            gpio-controller;
            #gpio-cells = <2>;
            reset-gpios = <&gpio 17 GPIO_ACTIVE_LOW>;
            vdd-supply = <&vcc_3v3>;
            nxp,base-period-us = <25800>;

            led@0 {
                reg = <0>;
                color = <LED_COLOR_ID_GREEN>;
                function = LED_FUNCTION_HEARTBEAT;
                linux,default-trigger = "heartbeat";
                max-brightness = <128>;
            };

            led@1 {
                reg = <1>;
                color = <LED_COLOR_ID_AMBER>;
                function = LED_FUNCTION_FAULT;
                default-state = "keep";
                retain-state-shutdown;
                retain-state-suspended;
                nxp,no-dimming;
            };

            led@2 {
                reg = <2>;
                color = <LED_COLOR_ID_WHITE>;
                function = LED_FUNCTION_BACKLIGHT;
                active-high;
                default-state = "on";
                default-brightness = <64>;
            };

            gpio@6 {
                reg = <6>;
                type = <PCA955X_TYPE_GPIO>;
                label = "door";
            };

            fan-hog {
                gpio-hog;
                gpios = <7 GPIO_ACTIVE_LOW>;
                output-high;
                line-name = "fan";
            };
        };
    };

  - |
    #include <dt-bindings/leds/common.h>

    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        led-controller@62 {
            compatible = "nxp,pca9533";
            reg = <0x62>;
            #address-cells = <1>;
            #size-cells = <0>;

            multi-led@0 {
                reg = <0>;
                #address-cells = <1>;
                #size-cells = <0>;
                color = <LED_COLOR_ID_RGB>;
                function = LED_FUNCTION_STATUS;

                led@0 {
                    reg = <0>;
                    color = <LED_COLOR_ID_RED>;
                };

                led@1 {
                    reg = <1>;
                    color = <LED_COLOR_ID_GREEN>;
                    default-intensity = <255>;
                };

                led@2 {
                    reg = <2>;
                    color = <LED_COLOR_ID_BLUE>;
                };
            };

            led@3 {
                reg = <3>;
                color = <LED_COLOR_ID_WHITE>;
                function = LED_FUNCTION_BACKLIGHT;
            };
        };
    };

  - |
    #include <dt-bindings/leds/leds-pca9532.h>

    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        /* The older form: an LED on pin 0, nothing on pin 1, a line on pin 2. */
        led-controller@60 {
            compatible = "nxp,pca9531";
            reg = <0x60>;
            gpio-controller;
            #gpio-cells = <2>;
            gpio-line-names = "", "", "button";

            led-0 {
                type = <PCA9532_TYPE_LED>;
                label = "blue:status";
                default-state = "on";
            };

            led-1 {
                type = <PCA9532_TYPE_NONE>;
            };

            led-2 {
                type = <PCA9532_TYPE_GPIO>;
            };
        };
    };

...
