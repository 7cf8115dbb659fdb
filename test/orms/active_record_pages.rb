# As django_pages.py. A pooler that lends a connection for each transaction cannot keep prepared statements.
require 'active_record'

ActiveRecord::Base.establish_connection(adapter: 'postgresql', database: ENV.fetch('PGDATABASE'),
                                        prepared_statements: !ENV.key?('POOLED'))

class Author < ActiveRecord::Base
end

class Book < ActiveRecord::Base
  belongs_to :author
end

books = ARGV[0] == 'lazy' ? Book.order(:id) : Book.order(:id).preload(:author)
Integer(ARGV[1]).times do |page|
  authors = books.limit(20 + page % 10).map(&:author)
  Author.transaction { authors.last.increment!(:visits) }
  sleep Float(ARGV[2])
end
