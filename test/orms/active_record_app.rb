# As the Python applications beside it; see operations.py.
require 'active_record'

ROUNDS = 6
DRAW = Random.new(1)
LETTERS = [*'a'..'z', "'", ';', ' '].freeze

ActiveRecord::Base.establish_connection(adapter: 'postgresql', database: ENV.fetch('PGDATABASE'))
CONNECTION = ActiveRecord::Base.connection
CONNECTION.create_table(:smiths) do |table|
  table.text :name
  table.integer :age
  table.boolean :active
  table.text :tags, array: true
  table.jsonb :profile
end
CONNECTION.create_table(:blades) do |table|
  table.references :smith
  table.integer :length
end

class Smith < ActiveRecord::Base
  has_many :blades
end

class Blade < ActiveRecord::Base
end

def word
  Array.new(DRAW.rand(3..12)) { LETTERS.sample(random: DRAW) }.join
end

def fields
  { name: word, age: DRAW.rand(-5..90), active: DRAW.rand < 0.5, tags: Array.new(DRAW.rand(3)) { word },
    profile: { word => [DRAW.rand, word] } }
end

OPERATIONS = {
  create: ->(_) { Smith.create!(fields) },
  bulk_create: ->(number) { Smith.insert_all(Array.new(1 + 7 * number) { fields }) },
  find: ->(number) { Smith.find(number + 1) },
  in_list: ->(number) { Smith.where(id: Array.new(1 + 5 * number) { DRAW.rand(99) }).to_a },
  overlap: ->(number) { Smith.where('tags && ?::text[]', "{#{(1..number).to_a.join(',')}}").to_a },
  any_pair: ->(number) { Array.new(1 + number) { |age| Smith.where(name: word, age: age) }.reduce(:or).to_a },
  page: ->(number) { Smith.order(:id).limit(20).offset(number.zero? ? nil : 20 * number).to_a },
  eager: ->(number) { Smith.eager_load(:blades).where(blades: { length: number..number + 5 }).to_a },
  update: ->(number) { Smith.where(id: (1..number + 1).to_a).update_all(name: word, age: number) }
}.freeze

# The first use of a model reads the catalog and the search path.
CONNECTION.schema_search_path
[Smith, Blade].each { |model| [model.columns, model.primary_key, CONNECTION.schema_cache.indexes(model.table_name)] }
OPERATIONS.each do |name, operation|
  ROUNDS.times do |number|
    CONNECTION.execute("SET application_name = 'activerecord/#{name}/#{number}'")
    operation.call(number)
  end
end
